// What the tests of agp.hpp and of the drop-in layer share.
#pragma once

#include <agp.hpp>
#include <cmath>
#include <gtest/gtest.h>

// Not a std::exception, so that only a true rethrow can deliver it.
struct Thrown {
    int code;
};

inline constexpr agp_scheme all_schemes[] = {AGP_SCHEME_BATCH, AGP_SCHEME_SEGMENTS,
                                             AGP_SCHEME_CHARACTERISTICS, AGP_SCHEME_ASYNC};

inline agp::Options classic(double eps) {
    agp::Options options;
    options.method = AGP_METHOD_CLASSIC;
    options.eps = eps;
    return options;
}

// The least (x - 1)^2 with x^2 <= S is at x = sqrt(S), for S up to 1.
inline agp::Problem two_criteria() {
    return {{0}, {2}, [](agp::Point x) { return std::pow(x[0] - 1, 2); }, {[](agp::Point x) {
                return x[0] * x[0];
            }}};
}

// Expects the call to throw an agp::Error with this status and these words, and returns it.
template <class Call> agp::Error expect_error(agp_status status, const std::string &words, Call &&call) {
    try {
        call();
    } catch (const agp::Error &error) {
        EXPECT_EQ(error.status(), status) << error.what();
        EXPECT_NE(std::string(error.what()).find(words), std::string::npos) << error.what();
        return error;
    }
    ADD_FAILURE() << "no error about " << words;
    return {AGP_OK, ""};
}
