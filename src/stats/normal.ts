/** The two-sided p-value of a standard normal score, with about 13 correct digits until it underflows. */
export function twoSidedP(score: number): number {
  const z = Math.abs(score);
  if (!(z <= 40)) return z > 40 ? 0 : NaN;
  const twiceDensity = Math.sqrt(2 / Math.PI) * Math.exp((-z * z) / 2);
  if (z < 2) {
    let sum = 0;
    for (let term = z, n = 3; sum + term !== sum; term *= (z * z) / n, n += 2) sum += term;
    return 1 - twiceDensity * sum;
  }
  // Laplace's continued fraction gives the tail itself, which 1 - Φ(z) would lose to cancellation.
  let fraction = z;
  for (let n = Math.ceil(12 + 450 / (z * z)); n > 0; n--) fraction = z + n / fraction;
  return twiceDensity / fraction;
}
