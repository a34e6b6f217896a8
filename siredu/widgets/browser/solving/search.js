/* Searches along one dimension. */

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/* The last index whose value is at most `limit`, among `count` increasing values. */
export function lastAtMost(count, value, limit) {
  let low = 0, high = count;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (value(middle) <= limit) low = middle;
    else high = middle;
  }
  return low;
}

/* Where a function with one hump between `low` and `high` is highest, by golden sections. */
export function highest(f, low, high) {
  // The heights at two inner points, one of which serves again in the next section.
  let reach = GOLDEN * (high - low), left = f(high - reach), right = f(low + reach);
  for (let i = 0; i < 40; i++) {
    if (left >= right) {
      high = low + reach, reach = GOLDEN * (high - low);
      right = left, left = f(high - reach);
    } else {
      low = high - reach, reach = GOLDEN * (high - low);
      left = right, right = f(low + reach);
    }
  }
  return (low + high) / 2;
}
