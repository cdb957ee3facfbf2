"""The built-in perils.

Each is one module, with its damage curves, what hardening does, and its words; and a line here.
"""

PERILS = {
    "trenches": "sharedrisk.hazards.trenches:Trenches",
    "earthquakes": "sharedrisk.hazards.perils.earthquakes:WorldEarthquakes",
    "cyclones": "sharedrisk.hazards.perils.cyclones:WorldCyclones",
    "sea": "sharedrisk.hazards.perils.sea:Sea",
    "power": "sharedrisk.hazards.perils.power:Power",
}
"""By what follows "builtin:". A module is imported when its peril is asked for."""
