export const ACID = 4400;
/** The volume of mineral that a mole of acid dissolves. */
export const MOLAR_VOLUME = 0.05 / 2710;

/** A small random core. Each section given is merged into its own. */
export function core(changes = {}) {
  const usual = {
    domain: { size: [0.05, 0.02], cells: [21, 9] },
    rock: { porosity: 0.2, permeability: 1e-14, density: 2710, heterogeneity: { amplitude: 0.15 } },
    acid: { concentration: ACID },
    reaction: { surfaceRate: 2e-3, dissolvingPower: 0.05 },
    injection: { velocity: 1e-3 },
  };
  const merged = ["rock", "acid", "reaction"].map((key) => [key, { ...usual[key], ...changes[key] }]);
  return { ...usual, ...changes, ...Object.fromEntries(merged) };
}

/** Uniform rock that spends acid but hardly dissolves. */
export const lasting = (changes = {}) =>
  core({
    ...changes,
    rock: { heterogeneity: undefined, ...changes.rock },
    reaction: { dissolvingPower: 1e-14, ...changes.reaction },
  });

export const sum = (values) => values.reduce((total, value) => total + value, 0);
