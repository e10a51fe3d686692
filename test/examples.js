/** Values for `--set` that shorten the examples which take up to a minute as they are. */
export const SHORTENED = {
  "acid-core": ["domain.cells=[10, 4]", "injection.velocity.count=3"],
  "acid-plug": ["domain.cells=[8, 5, 5]"],
  "acid-well": ["domain.cells=[4]", "output.times=[]"],
  boycott: ["domain.cells=[8, 32]", "time.end=30 s"],
  "fill-and-spill": ["domain.cells=[24, 16]", "time.tolerance=0.02"],
  "gravity-current": ["domain.cells=[3, 10]", "time.tolerance=0.05"],
  "river-mouth": ["time.end=20 s"],
  "round-clarifier": ["domain.cellSize=2 m", "time.tolerance=0.1"],
  "tilted-cylinder": ["domain.cellSize=2 cm", "domain.layers=3", "time.tolerance=0.05"],
};
