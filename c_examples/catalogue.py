"""A mixed design with catalogue sizes: the cheapest bundle of tubes that carries a load."""

import math

import agp

# Strength and stiffness in MPa, and the price of a mm^2 of section.
MATERIALS = {"aluminium": (150, 70e3, 0.02), "titanium": (800, 110e3, 0.2), "steel": (250, 210e3, 0.03)}

SPACE = {
    "material": agp.Choice(MATERIALS),
    "tubes": (1, 1000, "logint"),
    "diameter": agp.Values([6, 8, 10, 12, 16, 20, 25, 32]),
    "wall": (0.5, 5, 0.1),
}
# A tube needs a bore, and the tubes must fit side by side. Checking that takes no simulation.
RULES = ["3 * wall <= diameter", "tubes * diameter <= 120"]


def simulate(material: str, tubes: int, diameter: int, wall: float) -> tuple[float, float, float]:
    """Return the cost, and then the excess of stress and of stretch, which must be 0 or less."""
    strength, stiffness, price = MATERIALS[material]
    section = tubes * math.pi * wall * (diameter - wall)
    stress = 120e3 / section
    cost = price * section + tubes * (0.5 + 0.004 * diameter**2)
    return cost, stress / strength - 1, stress / stiffness * 1000 - 1


if __name__ == "__main__":
    best = agp.minimize(simulate, SPACE, by_name=True, inequalities=2, where=RULES, max_trials=1000)
    print(f"{best.named} costs {best.fun:.2f}, after {best.nfev} trials")
