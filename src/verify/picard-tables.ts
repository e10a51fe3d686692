// The figures that the suite forchheimer-picard is held to.

/** `errors` of u and p are a separate implementation's, and `printed` is the paper's log10 of the two together. */
export const ERRORS: {
  example: number;
  beta: number;
  gamma: number;
  errors: number[];
  printed?: number;
  printedWithin?: number;
}[] = [
  { example: 1, beta: 20, gamma: 20, errors: [3.435442e-1, 5.467554e-1], printed: -1.6137 },
  { example: 2, beta: 20, gamma: 20, errors: [2.480632, 40.62539], printed: -0.568261 },
  { example: 3, beta: 20, gamma: 20, errors: [4.545324e-1, 8.916466e-1], printed: -1.4309 },
  { example: 4, beta: 20, gamma: 20, errors: [2.492195, 64.76118], printed: -0.366232 },
  // Tables 5, 6, 11 and 12 are captioned γ = 1, but their errors are those of γ = 10.
  { example: 1, beta: 10, gamma: 10, errors: [1.717724e-1, 6.837996e-2], printed: -1.85606 },
  { example: 2, beta: 10, gamma: 10, errors: [1.240316, 5.078192], printed: -1.15854 },
  {
    example: 3,
    beta: 10,
    gamma: 10,
    errors: [2.272654e-1, 1.412108e-1],
    printed: -1.72478,
    printedWithin: 1e-3,
  },
  { example: 4, beta: 10, gamma: 10, errors: [1.246096, 8.096706], printed: -0.96343 },
  { example: 1, beta: 10, gamma: 1, errors: [1.741043e-2, 7.827255e-4] },
  { example: 2, beta: 10, gamma: 1, errors: [1.240319e-1, 5.078414e-2] },
  { example: 3, beta: 10, gamma: 1, errors: [2.272572e-2, 8.726623e-2] },
  { example: 4, beta: 10, gamma: 1, errors: [1.246081e-1, 8.13647e-2] },
];

/** The norms of u and p, and the highest p. */
export const INCLUSIONS = [
  { permeability: 1e6, values: [0.1882534, 0.1264724, 0.1975337] },
  { permeability: 1e-6, values: [0.193288, 1468.968, 7119.545] },
];

/** For each example, from Darcy's flow to a change of 1e-5. */
export const NEWTON_STEPS = [8, 9, 6, 11];

/** The paper's α, by column. */
export const RELAXATIONS = [0.001, 0.01, 0.1, 1, 10, 100, 1000];

export interface CountTable {
  number: number;
  /** 0 for the inclusion, which has a `permeability`. */
  example: number;
  beta: number;
  gamma: number;
  permeability?: number;
  start: "zero" | "darcy";
  /** How near the printed counts are met: 0 where they are only of the same size. */
  share: number;
  /** By column: the printed count, and a separate implementation's by the separate and by the combined rule. */
  cells: (number[] | undefined)[];
}

/** `cells` end with the last column, and a dash is one that nothing was run for. */
function table(
  number: number,
  example: number,
  beta: number,
  gamma: number,
  start: CountTable["start"],
  share: number,
  cells: string,
): CountTable {
  const read = cells.split(" ").map((cell) => (cell === "-" ? undefined : cell.split("/").map(Number)));
  return {
    number,
    example,
    beta,
    gamma,
    start,
    share,
    cells: [...Array<undefined>(RELAXATIONS.length - read.length), ...read],
  };
}

const around = (
  number: number,
  permeability: number,
  start: CountTable["start"],
  share: number,
  cells: string,
): CountTable => ({
  ...table(number, 0, 10, 0, start, share, cells),
  permeability,
});

export const COUNTS = [
  table(1, 1, 20, 20, "zero", 0.03, "500/496/442 54/53/45 62/62/49"),
  table(2, 2, 20, 20, "zero", 0.03, "550/539/548 51/50/49"),
  table(3, 1, 20, 20, "darcy", 0.03, "261/259/185 30/30/21 28/28/16"),
  table(4, 2, 20, 20, "darcy", 0.3, "321/231/391 59/53/53 13/13/12"),
  table(
    5,
    1,
    10,
    1,
    "darcy",
    0.03,
    "138/137/160 136/135/157 116/115/133 47/47/54 11/11/13 44/43/59 179/176/263",
  ),
  table(6, 2, 10, 1, "darcy", 0.3, "738/671/871 - 620/567/727 272/244/292 47/43/43 22/20/14 79/75/24"),
  table(7, 3, 20, 20, "zero", 0.03, "487/483/464 61/61/59 45/45/42"),
  table(8, 4, 20, 20, "zero", 0.03, "512/511/517 69/69/70"),
  table(9, 3, 20, 20, "darcy", 0.3, "463/363/493 104/100/86 18/17/15 20/20/17"),
  table(10, 4, 20, 20, "darcy", 0.03, "868/864/889 149/149/152 25/25/26"),
  table(11, 3, 10, 1, "darcy", 0.3, "26/24/20 26/24/20 22/20/17 9/9/7 4/4/4 4/5/4 2/2/2"),
  table(12, 4, 10, 1, "darcy", 0.3, "490/396/307 - 376/346/261 181/174/119 40/40/28 17/16/10 59/52/24"),
  around(13, 1e6, "zero", 0, "503/155/185 47/32/37 16/8/9 87/36/44 486/179/238 -"),
  around(14, 1e6, "darcy", 0, "660/354/423 272/155/185 34/33/37 8/8/9 37/38/45 183/214/267 712/1001/1387"),
  around(15, 1e-6, "zero", 0.03, "20/20/3 20/20/3 17/17/3 8/8/3 23/23/3 124/125/3 592/601/4"),
  around(16, 1e-6, "darcy", 0.03, "19/19/2 19/19/2 16/16/2 7/7/2 22/22/2 123/124/2 591/600/2"),
];
