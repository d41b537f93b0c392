from processing.rock import Reservoir

# Alonaizi 2014, Table 5.1, with a porosity of 0.26 and grains of 2650 kg/m³.
OTWAY = Reservoir(3375, 1801, 0.26 * 992 + 0.74 * 2650, 0.26, 35e9, 2.466e9, 992, 0.0326e9, 383)
