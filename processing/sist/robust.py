"""The robust stack: the response that, laid down at every impact, best explains the raw trace."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from processing.arrays import Floats
from processing.sist.disturbances import (
    BLOCK,
    cauchy_weights,
    dot,
    noise_spectrum,
    refine_forces,
    steady_tones,
)
from processing.sist.train import Train
from processing.sist.windows import TAPS, plan_windows

ROUNDS = 5  # of reweighting
STEPS = 5  # of conjugate gradients in each
DAMPING = 0.25
LEAST_PERIODS = 8  # modelled beyond the record's end


def plan_train(starts: Floats, forces: Floats, length: int) -> tuple[Train, int, int]:
    """The train, the raw sample at which its trace begins, and the sample of its response at `starts`.

    The response is modelled from a little before the record to well after it, since what lies outside
    one impact's record falls into those of others.
    """
    period = float(np.median(np.diff(np.sort(starts))))
    lead = int(min(period, length / 4)) + TAPS
    span = fft.next_fast_len(
        lead + length + int(np.clip(LEAST_PERIODS * period, length / 2, 3 * length)), True
    )
    origin = int(starts.min()) - lead - span
    size = BLOCK * fft.next_fast_len((int(starts.max()) + 2 * span - origin) // BLOCK + 1, True)
    return Train(plan_windows(starts - lead - origin), forces, size, span), origin, lead


def fit_response(trace: Floats, train: Train, median: Floats) -> tuple[Floats, Floats]:
    """The response, and a sample of the noise left in it. `trace` is NaN where missing.

    Minimises Σ w (trace - train * response - offset - tones)² + Σ λ(f) |response - median|² by iteratively
    reweighted least squares (Holland and Welsch 1977). λ is the noise's power over the response's, so the
    median stands wherever the sweep cannot tell better.
    """
    present = np.isfinite(trace)
    offset = np.median(median)
    # In units of the trace's typical size, so that squares fit single precision.
    data = np.where(present, trace - offset, 0)
    unit = float(np.abs(data).mean(dtype=float)) or 1.0
    data /= unit
    start = (median - offset) / np.float32(unit * np.median(train.forces))
    response, tones, power = start, np.zeros_like(data), train.power()
    for round_ in range(ROUNDS):
        signal = train.convolve(response)
        residual = (data - signal - tones) * present
        weights = cauchy_weights(residual, signal, present)
        level = dot(weights, residual) / float(weights.sum())
        data -= level
        residual -= level
        if round_:
            noise = tones + weights * residual
            tones = steady_tones(noise)
            refined = refine_forces(train, response, data - signal - tones, weights)
            if refined is not train:
                train, signal = refined, refined.convolve(response)
            residual = (data - signal - tones) * present
            weights = cauchy_weights(residual, signal, present)
        weighted = weights * residual
        wanted = _smooth_spectrum(start) + _smooth_spectrum(response - start)
        damping = DAMPING * noise_spectrum(weighted, train.span) / (wanted + 1e-6 * wanted.mean() + 1e-20)
        system = _System(train, weights, damping, power)
        response = response + system.solve(system.gather(residual) - _filter(response - start, damping))
    # With its sign flipped at random, the residual is noise like the true one, but not yet fitted.
    residual = (data - train.convolve(response) - tones) * present
    signs = np.random.default_rng(0).choice(np.float32([-1, 1]), train.size // train.span + 1)
    error = system.solve(system.gather(residual * signs.repeat(train.span)[: train.size]))
    return response * unit, error * unit


@dataclass(frozen=True)
class _System:
    """The normal equations for fixed weights. `damping` and the train's `power` are spectra."""

    train: Train
    weights: Floats
    damping: Floats
    power: Floats

    def gather(self, trace: Floats) -> Floats:
        """Stack a trace with the weights, without its mean, which is thus fitted exactly."""
        weighted = self.weights * trace
        weighted -= self.weights * (weighted.sum() / self.weights.sum())
        return self.train.correlate(weighted)

    def solve(self, target: Floats) -> Floats:
        """Conjugate gradients, preconditioned by the inverse for equal weights (Chan 1988)."""
        inverse = 1 / (self.power + self.damping + 1e-3 * self.power.mean())
        solution, direction, previous = np.zeros_like(target), np.zeros_like(target), 1.0
        for _ in range(STEPS):
            guess = _filter(target, inverse)
            progress = dot(guess, target)
            direction = guess + progress / previous * direction
            image = self.gather(self.train.convolve(direction)) + _filter(direction, self.damping)
            curvature = dot(direction, image)
            if min(progress, curvature) < 1e-25:
                break
            solution += progress / curvature * direction
            target, previous = target - progress / curvature * image, progress
        return solution


def _filter(response: Floats, gains: Floats) -> Floats:
    filtered: Floats = fft.irfft(fft.rfft(response, 2 * response.size) * gains)[: response.size]
    return filtered.astype(np.float32)


def _smooth_spectrum(response: Floats) -> Floats:
    """Power for each sample, smoothed over the notches that the rhythm of the impacts leaves."""
    power = np.abs(fft.rfft(response.astype(float), 2 * response.size)) ** 2 / response.size
    window = np.hanning(min(65, power.size // 2 * 2 - 1))
    smooth: Floats = np.convolve(np.pad(power, window.size // 2, "reflect"), window / window.sum(), "valid")
    return smooth
