// optimizercore: the kinds of curve.
#ifndef AGP_COMPAT_MAP_HPP
#define AGP_COMPAT_MAP_HPP

// Set and Rotated both mean numberOfMaps rotated curves.
enum class MapType { Simple = 1, Linear = 2, Noninjective = 3, Set = 4, Rotated = 5 };

#endif
