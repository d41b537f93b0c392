"""Would the CO2 be seen in Verdon's (2010) six models of Ketzin, and could its thickness be told?

    python examples/feasibility.py

All is modelled: the survey has an NRMS of 30 %, and measures amplitude changes to 10 % and delays to 0.1 ms.
"""

import numpy as np

from processing.feasibility import VERDON, Noise, Observation, Plume, detect, respond, search

FREQUENCY_HZ = 50.0
DROP = 437.0  # m/s, as Verdon assumed for every model


def main() -> None:
    print("model  CO2  difference  change    delay  thinnest seen  layers that fit")
    differences = {}
    for name, (reservoir, thickness) in VERDON.items():
        plume = Plume(thickness, 100 * DROP / reservoir.sand.vp)
        response = respond(reservoir, plume, FREQUENCY_HZ, np.array([5.0]))
        change, delay = response.amplitude_change_percent[0], response.time_shift_s[0]
        differences[name] = response.difference_amplitude[0]
        detection = detect(reservoir, plume, Noise(nrms_percent=30), FREQUENCY_HZ, 5)
        found = search(reservoir, Observation(change, 10, delay, 1e-4), FREQUENCY_HZ, 5)
        least, most = found.span(found.thicknesses_m)
        print(
            f"{name:>5} {thickness:2.0f} m {differences[name]:11.3f} {change:+5.0f} % {1e3 * delay:5.2f} ms "
            f"{detection.thinnest(detection.reflection):12.1f} m {least:6.1f} to {most:4.1f} m"
        )
    print(f"The faintest is model {min(differences, key=differences.get)}.")


if __name__ == "__main__":
    main()
