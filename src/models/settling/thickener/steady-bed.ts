import { evenlySpaced } from "../../../core/interpolate.js";
import type { Load } from "./loading.js";
import type { Tank } from "./tank.js";

const LAYERS = 2000;
const HALVINGS = 40;

/**
 * The height of the steady bed under a clear overflow, or null if the vessel cannot hold it. From the underflow's
 * concentration on the floor to the gel point, each layer is as thick as its rise of D over the flux that compression
 * must cancel there: f less what has to settle for the feed's solids to pass.
 */
export function steadyBedHeight({ material, height, feed, areaAt }: Tank, load: Load): number | null {
  const { gelPoint = Infinity } = material;
  const { flow, concentration, underflow } = load;
  const thickest = (flow * concentration) / underflow;
  if (!(thickest > gelPoint)) return 0;
  // The last layer is all at the gel point. It bears the stress that a law may start with.
  const edges = [...evenlySpaced(thickest, gelPoint, LAYERS + 1), gelPoint];
  const stress = material.stress(edges).fill(0, LAYERS + 1);
  const middles = edges.slice(1).map((edge, layer) => (edge + edges[layer]) / 2);
  const speeds = material.velocity(middles.map((own) => own - material.unsettleable * concentration));
  let top = 0;
  for (const [layer, fraction] of middles.entries()) {
    const rise = (speeds[layer] * (stress[layer] - stress[layer + 1])) / material.weight;
    if (!(rise > 0)) continue;
    const surplusAt = (thickness: number): number => {
      const z = Math.min(height, top + thickness / 2);
      const settling = z < feed.level ? underflow * (thickest - fraction) : (flow - underflow) * fraction;
      return fraction * speeds[layer] - settling / areaAt(z);
    };
    let thickness = rise / surplusAt(0);
    if (!(thickness > 0 && surplusAt(thickness) === surplusAt(0))) {
      const isEnough = (tried: number): boolean => tried * surplusAt(tried) >= rise;
      let [low, high] = [0, height / LAYERS];
      for (; !isEnough(high); high *= 2) if (high > height) return null;
      for (let halving = 0; halving < HALVINGS; halving++) {
        const middle = (low + high) / 2;
        [low, high] = isEnough(middle) ? [low, middle] : [middle, high];
      }
      thickness = high;
    }
    top += thickness;
    if (top > height) return null;
  }
  return top;
}
