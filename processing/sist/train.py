"""The train of impacts as a linear operator: convolution with it, and correlation, by overlap-save FFTs."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from processing.arrays import Floats
from processing.sist.windows import TAPS, Windows


class Train:
    """Impacts of given `forces` on a trace of `size` samples, each followed by a response of `span` samples.

    This is ψ in Götz (2014, Eq. 3.1). Every tap of the `windows` must lie in the trace.
    """

    def __init__(self, windows: Windows, forces: Floats, size: int, span: int) -> None:
        self.windows, self.forces, self.size, self.span = windows, forces, size, span
        self._frame = 2 ** (3 * span).bit_length()
        self._hop = self._frame - span
        self._count = -(-size // self._hop)
        self._spikes = np.zeros(size, np.float32)
        taps = windows.first[:, None] + np.arange(TAPS)
        np.add.at(self._spikes, taps.ravel(), (windows.weights * forces[:, None]).astype(np.float32).ravel())
        self._spectra = self._framed(self._spikes, span)

    def with_forces(self, forces: Floats) -> "Train":
        return Train(self.windows, forces, self.size, self.span)

    def convolve(self, response: Floats) -> Floats:
        """The trace that these impacts make."""
        frames = fft.irfft(self._spectra * fft.rfft(response, self._frame), overwrite_x=True)
        trace: Floats = frames[:, self.span :].ravel()[: self.size]
        return trace

    def correlate(self, trace: Floats) -> Floats:
        """The sum of the windows, each times its force: the transpose of `convolve`."""
        frames = np.zeros((self._count, self._frame), np.float32)
        whole, rest = divmod(self.size, self._hop)
        frames[:whole, self.span :] = trace[: self.size - rest].reshape(whole, self._hop)
        frames[whole:, self.span : self.span + rest] = trace[self.size - rest :]
        spectra = fft.rfft(frames)
        spectra *= self._spectra.conj()
        total: Floats = fft.irfft(spectra.sum(axis=0))[: self.span]
        return total

    def match(self, trace: Floats, response: Floats) -> Floats:
        """At each sample, the dot product of `response` with the stretch of `trace` that starts there."""
        frames = fft.irfft(self._framed(trace, 0) * fft.rfft(response, self._frame).conj())
        matched: Floats = frames[:, : self._hop].ravel()[: self.size]
        return matched

    def power(self) -> Floats:
        """The train's power spectrum, as finely as a response resolves it, for a transform of `2 * span`."""
        tapered = self.correlate(self._spikes) * np.linspace(1, 0, self.span, endpoint=False)
        power: Floats = np.maximum(2 * fft.rfft(tapered, 2 * self.span).real - tapered[0], 0)
        return power

    def _framed(self, trace: Floats, lead: int) -> Floats:
        padded = np.pad(trace, (lead, self._count * self._hop + self.span - lead - self.size))
        spectra: Floats = fft.rfft(sliding_window_view(padded, self._frame)[:: self._hop])
        return spectra
