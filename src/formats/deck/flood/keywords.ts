// Which keywords a waterflood reads, passes over and refuses. One that is in no list is refused, since it may be physics.
import { words } from "../keywords.js";

/** They have no data. */
export const FLAGS = words("OIL WATER GAS POLYMER NOGRAV");
/** They have a record of numbers for each region. */
export const TABLES = words(
  "SWOF SWFN SOF2 DENSITY PVTW PVCDO PVDO ROCK EQUIL PLYVISC PLYROCK PLYADS PLYMAX PLMIXPAR TLMIXPAR",
);
/** They have one record. */
export const SINGLES = words("START TSTEP");
/** They have records up to an empty one. */
export const LISTS = words("WELSPECS COMPDAT WCONINJE WCONPROD WPOLYMER WELOPEN WELTARG DATES");

export const isRead = (keyword: string): boolean =>
  [FLAGS, TABLES, SINGLES, LISTS].some((set) => set.has(keyword));

/** Sizes of tables, output, solver settings, maps, and the laws of gas that is not there. */
const HARMLESS = words(
  "SUMMARY NUMRES NSTACK UNIFIN UNIFOUT UNIFOUTS FMTIN FMTOUT MULTIN MULTOUT INIT ECHO NOECHO NONNC OLDTRAN OLDTRANR NEWTRAN " +
    "CPR MESSAGES MSGFILE NOWARN WARN TUNING TUNINGDP TUNINGL TUNINGS NEXTSTEP NEXT NUPCOL WSEGITER IMPLICIT IMPES NOSIM " +
    "GRIDFILE NOGGF MAPAXES MAPUNITS GDORIENT COORDSYS GRIDOPTS CART BLACKOIL ECLIPSE PARALLEL MEMORY BIGMODEL MONITOR " +
    "NOMONITO NOINSPEC NORSSPEC SAVE DEBUG EXTRAPMS COLUMNS FAULTDIM PIMTDIMS FILLEPS GRUPTREE COMPORD OUTSOL ENDSKIP " +
    "RUNSUM SEPARATE EXCEL DATE SGOF SGFN PVDG STONE STONE1 STONE2",
);

export const isHarmless = (keyword: string): boolean =>
  HARMLESS.has(keyword) || /DIMS$|^RPT|^FIP/.test(keyword);

const MISSING_PHYSICS: [reason: string, keywords: string][] = [
  [
    "Gas, free or dissolved, is not simulated.",
    "DISGAS VAPOIL PVTO PVTG PVCO RS RV RSVD RVVD PBUB PBVD RSCONST RSCONSTT DRSDT SOF3 SLGOF CO2STORE DISGASW VAPWAT",
  ],
  [
    "Faults and connections between cells that are not neighbours are not simulated.",
    "FAULTS MULTFLT NNC EDITNNC THPRES THPRESFT MULTREGT",
  ],
  [
    "Aquifers are not simulated.",
    "AQUCT AQUFETP AQUFET AQUFLUX AQUNUM AQUCON AQUANCON AQUTAB AQUCHWAT BC BCCON",
  ],
  [
    "Scaled and hysteretic curves are not simulated.",
    "ENDSCALE SCALECRS SWL SWCR SWU SOWCR KRW KRO KRWR KRORW PCW SWATINIT JFUNC SATOPTS EHYSTR",
  ],
  ["Rock is only linearly compressible here.", "ROCKCOMP ROCKTAB ROCKOPTS"],
  [
    "Polymer's thinning by shear, and salt, are not simulated.",
    "PLYSHEAR PLYSHLOG SHRATE BRINE SALT PLYVISCS PLYADSS POLYMW",
  ],
  [
    "Only oil, water and polymer are simulated, at one temperature.",
    "THERMAL TEMP SOLVENT MISCIBLE SURFACT FOAM ALKALINE COMPS API TRACER TRACERS LOWSALT DIFFUSE",
  ],
  [
    "Groups, networks, tubing and economic limits are not simulated.",
    "GCONPROD GCONINJE GECON WECON WGRUPCON NETWORK VFPPROD VFPINJ WELSEGS COMPSEGS WEFAC GEFAC WTEST ACTIONX UDQ",
  ],
  ["Historical rates are not read. Give them with WCONPROD and WCONINJE.", "WCONHIST WCONINJH"],
  ["A run cannot start from a restart file.", "RESTART LOAD"],
];

/** Why a keyword is refused, if it is one that is known to be. */
export const REFUSALS = new Map(
  MISSING_PHYSICS.flatMap(([reason, keywords]) =>
    keywords.split(" ").map((keyword) => [keyword, reason] as const),
  ),
);
