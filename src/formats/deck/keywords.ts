// What is known about keywords, apart from how each is read.
import { units } from "../../core/units.js";

export const words = (text: string): Set<string> => new Set(text.split(" "));

export const SECTIONS = words("RUNSPEC GRID EDIT PROPS REGIONS SOLUTION SUMMARY SCHEDULE");

/** The SI values of each system's units of length and pressure. Permeability is always in mD. */
export const UNIT_SYSTEMS = {
  METRIC: { length: 1, pressure: units.bar },
  FIELD: { length: units.ft, pressure: units.psi },
  LAB: { length: units.cm, pressure: units.atm },
  "PVT-M": { length: 1, pressure: units.atm },
};
export type UnitSystem = keyof typeof UNIT_SYSTEMS;

export const GRID_UNITS = new Map([
  ["METRES", 1],
  ["METERS", 1],
  ["FEET", units.ft],
  ["CM", units.cm],
]);

export const LENGTH_ARRAYS = words("DX DY DZ TOPS");
export const PERMEABILITY_ARRAYS = words("PERMX PERMY PERMZ");
export const MULTIPLIER_ARRAYS = words("MULTX MULTY MULTZ MULTX- MULTY- MULTZ- MULTPV");
/** These are 1 where the deck does not set them. */
export const UNIT_ARRAYS = new Set(["ACTNUM", "NTG", ...MULTIPLIER_ARRAYS]);
export const ROCK_ARRAYS = new Set(["PORO", ...LENGTH_ARRAYS, ...PERMEABILITY_ARRAYS, ...UNIT_ARRAYS]);
/** Every keyword that is read as a value for each cell. */
export const CELL_ARRAYS = new Set([
  ...ROCK_ARRAYS,
  ...words("FIPNUM SATNUM PVTNUM EQLNUM FLUXNUM MULTNUM OPERNUM IMBNUM ROCKNUM PRESSURE SWAT SGAS SPOLY"),
]);

/** Their one record lists names that look like keywords. */
export const REPORT_KEYWORDS = words("RPTGRID RPTINIT RPTPROPS RPTREGS RPTSOL RPTRST RPTSCHED");

/** Edits that are not applied, with the item that names their target: harmless unless that is an array of the rock. */
export const UNREAD_EDITS = new Map([
  ["EQUALREG", 0],
  ["ADDREG", 0],
  ["MULTIREG", 0],
  ["OPERATER", 0],
  ["COPYBOX", 0],
  ["COPYREG", 1],
]);

/** Without these the grid would be another grid. */
export const REFUSED = new Map([
  ["RADIAL", "Radial decks are not read."],
  ["DUALPORO", "Dual-porosity decks are not read."],
  ["DUALPERM", "Dual-permeability decks are not read."],
  ["GDFILE", "Binary grid files are not read. Export the grid as GRDECL."],
  ["IMPORT", "Binary array files are not read. Export the arrays as GRDECL."],
]);

/** Ignoring these can change the flow or the pore volume, so each gets a warning as well as a place in the list. */
export const CONSEQUENTIAL = words(
  "MULTFLT MULTREGT MULTREGP NNC EDITNNC TRANX TRANY TRANZ PORV DEPTH DEPTHZ PINCH MINPVV CARFIN RADFIN REFINE PERMXY PERMYZ PERMZX",
);
