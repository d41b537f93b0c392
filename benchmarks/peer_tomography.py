"""pyGIMLi's inversion of the picks in an .npz file. It runs alone, in an interpreter that need not have sistqc."""

import json
import sys
import time

import numpy as np


def main(path: str) -> None:
    import pygimli as pg
    from pygimli.physics import TravelTimeManager

    job = np.load(path)
    sensors, numbers = np.unique(
        np.r_[job["sources"], job["receivers"]].round(6), axis=0, return_inverse=True
    )
    data = pg.physics.traveltime.DataContainerTT()
    for sensor in sensors:
        data.createSensor(sensor)
    data.resize(len(job["times_s"]))
    data["s"], data["g"] = numbers.reshape(2, -1).astype(float)
    data["t"], data["err"], data["valid"] = job["times_s"], job["errors_s"], np.ones(data.size())
    manager, began = TravelTimeManager(data), time.process_time()
    settings = {"lam": float(job["lam"]), "zWeight": 0.2, "maxIter": int(job["iterations"]), "verbose": False}
    if "x_edges" in job:  # between wells: a regular mesh and a uniform start, as in its crosshole example
        mesh = pg.createGrid(job["x_edges"], job["z_edges"])
        speed = np.median(np.linalg.norm(job["sources"] - job["receivers"], axis=1) / job["times_s"])
        manager.invert(data, mesh=mesh, secNodes=2, useGradient=False, startModel=1 / speed, **settings)
    else:
        manager.invert(
            data, secNodes=2, paraMaxCellSize=float(job["cell_area"]), vTop=300, vBottom=3000, **settings
        )
    residuals = job["times_s"] - np.array(manager.inv.response)
    result = {
        "seconds": time.process_time() - began,
        "rms_s": np.sqrt(np.mean(residuals**2)),
        "chi2": np.mean((residuals / job["errors_s"]) ** 2),
        "iterations": len(manager.inv.chi2History) - 1,
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main(sys.argv[1])
