import { Characteristics, Particles } from "../../../volumes/characteristics.js";
import type { Streamline } from "../result.js";
import type { Carrier } from "./carrier.js";
import { spreadSeeds } from "./seeds.js";

/** `duration` is in s, and negative upstream. `key` is where the user gave the seeds. */
export function traceStreamlines(
  carrier: Carrier,
  seeds: number | number[][],
  duration: number,
  key: string,
): Streamline[] {
  const { geometry, flux, poreVolume } = carrier;
  const starts =
    typeof seeds === "number"
      ? spreadSeeds(carrier, seeds, Math.sign(duration))
      : seeds.map((point, index) => ({ point, cell: carrier.locate(point, `${key}.${index}`) }));
  const particles = Particles.at(
    geometry.space,
    geometry.grid,
    starts.map(({ point }) => point),
    starts.map(({ cell }) => cell),
  );
  const characteristics = new Characteristics(geometry, flux, poreVolume);

  // The whole way first, since only that can tell a loop. Then again a cell at a time, for the points.
  characteristics.trace(particles, duration);
  const lasts = particles.elapsed.read();
  const lines = starts.map(({ point }, index): Streamline => ({
    points: [point],
    times: [0],
    end: particles.fateOf(index),
  }));
  particles.restart();
  let open = [...lines.keys()];
  for (let crossed = 0; open.length > 0 && crossed < characteristics.longestPath; crossed++) {
    characteristics.trace(particles, duration, { mostCells: 1 });
    const [position, elapsed] = [particles.position.map((along) => along.view()), particles.elapsed.view()];
    open = open.filter((index) => {
      const { points, times } = lines[index];
      if (elapsed[index] > times[times.length - 1]) {
        points.push(position.map((along) => along[index]));
        times.push(elapsed[index]);
      }
      return (
        particles.fateOf(index) === "moving" && (lines[index].end !== "loop" || elapsed[index] < lasts[index])
      );
    });
  }
  return lines;
}

/** From each cell's centre downstream, or upstream if `sign` is negative. It is infinite if the path never ends. */
export function timesOfFlight(
  { geometry, flux, poreVolume, rock }: Carrier,
  sign: number,
  onProgress: (fraction: number) => void,
): Float64Array {
  const characteristics = new Characteristics(geometry, flux, poreVolume);
  return geometry.space.scratch((scope) => {
    const particles = Particles.atCentres(scope, geometry.grid);
    characteristics.trace(particles, sign * Infinity, { onProgress });
    const active = rock.active.view();
    const isEndless = (cell: number): boolean =>
      ["moving", "stagnant", "loop"].includes(particles.fateOf(cell));
    return particles.elapsed.read().map((time, cell) => (active[cell] && isEndless(cell) ? Infinity : time));
  });
}
