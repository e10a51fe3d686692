// Arithmetic on pairs of doubles, under names short enough for a formula to stay readable.

@inline
export function both(value: f64): v128 {
  return f64x2.splat(value);
}


@inline
export function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}


@inline
export function sub(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}


@inline
export function mul(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}


@inline
export function div(a: v128, b: v128): v128 {
  return f64x2.div(a, b);
}

/** a / b, and 0 where b is. */
@inline
export function divOrZero(a: v128, b: v128): v128 {
  return v128.and(div(a, b), f64x2.ne(b, both(0)));
}

/** sum + a b, rounded twice: a fused instruction would give other digits on other machines. */
@inline
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}


@inline
export function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}


@inline
export function maxLane(pair: v128): f64 {
  return max(f64x2.extract_lane(pair, 0), f64x2.extract_lane(pair, 1));
}
