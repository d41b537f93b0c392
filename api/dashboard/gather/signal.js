// Conditioning a trace for the eye, and finding its onset. None of this changes the survey.

/** One pass of a second-order Butterworth filter, in place. `corner` is in cycles a sample. */
function biquad(values, corner, isHighPass) {
  const k = Math.tan(Math.PI * corner);
  const norm = 1 / (1 + Math.SQRT2 * k + k * k);
  const b0 = (isHighPass ? 1 : k * k) * norm;
  const [b1, a1, a2] = [(isHighPass ? -2 : 2) * b0, 2 * (k * k - 1) * norm, (1 - Math.SQRT2 * k + k * k) * norm];
  let [z1, z2] = [0, 0];
  for (let index = 0; index < values.length; index++) {
    const input = values[index];
    const output = b0 * input + z1;
    z1 = b1 * input - a1 * output + z2;
    z2 = b0 * input - a2 * output;
    values[index] = output;
  }
  return values;
}

/** Forwards and backwards, so that no arrival is delayed. A corner that is 0 or past Nyquist does nothing. */
export function bandPass(values, low, high) {
  for (const [corner, isHighPass] of [[low, true], [high, false]]) {
    if (corner > 0 && corner < 0.5) biquad(biquad(values, corner, isHighPass).reverse(), corner, isHighPass).reverse();
  }
}

/** Divide by the running RMS over `reach` samples either side. */
export function automaticGain(values, reach) {
  const energy = new Float64Array(values.length + 1);
  values.forEach((value, index) => (energy[index + 1] = energy[index] + value * value));
  for (let index = 0; index < values.length; index++) {
    const [first, end] = [Math.max(0, index - reach), Math.min(values.length, index + reach + 1)];
    values[index] /= Math.sqrt((energy[end] - energy[first]) / (end - first)) || 1;
  }
}

/** A copy without its mean, with 0 for samples that were never recorded. */
export function centred(samples) {
  let [sum, count] = [0, 0];
  for (const value of samples) if (Number.isFinite(value)) (sum += value), count++;
  return samples.map((value) => (Number.isFinite(value) ? value - sum / count : 0));
}

/** The last quiet sample within `reach` of `near`, by the minimum of Akaike's criterion (Maeda 1985). */
export function onsetNear(samples, near, reach) {
  const first = Math.max(0, Math.round(near - 2 * reach));
  const values = centred(samples.subarray(first, Math.max(0, Math.round(near + reach))));
  const [sums, squares] = [[0], [0]];
  for (const value of values) sums.push(sums.at(-1) + value), squares.push(squares.at(-1) + value * value);
  const cost = (start, end) => {
    const count = end - start;
    const variance = (squares[end] - squares[start]) / count - ((sums[end] - sums[start]) / count) ** 2;
    return count * Math.log(Math.max(variance, (1e-9 * squares.at(-1)) / values.length));
  };
  let [best, least] = [near, Infinity];
  for (let split = Math.max(4, Math.round(near - reach - first)); split < values.length - 3; split++) {
    const criterion = cost(0, split) + cost(split, values.length);
    if (criterion < least) [best, least] = [first + split - 1, criterion];
  }
  return best;
}
