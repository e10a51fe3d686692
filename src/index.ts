export { caseJsonSchema } from "./cases/case-schema.js";
export type { ModelResult } from "./cases/models.js";
export { type CaseOptions, renderReport, runCase } from "./cases/run.js";
export type { Scan } from "./centrifuge/scan.js";
export type { ScanSelection } from "./centrifuge/scan-selection.js";
export { type ErrorCode, SiltflowError } from "./core/errors.js";
export type { Fit } from "./core/fit.js";
export { type Formula, formula } from "./core/formula/formula.js";
export type { Threads } from "./core/jobs.js";
export { type Limits, withLimits } from "./core/limits.js";
export type { ByAxis, Field, FieldFormula, FieldFunction, Quantity } from "./core/measures.js";
export type { Progress, RunControl } from "./core/progress.js";
export { quantity } from "./core/quantities.js";
export { type Result, resultRecord } from "./core/result.js";
export { units } from "./core/units.js";
export { type BathymetryOptions, readBathymetry } from "./formats/bathymetry.js";
export { type DeckWaterflood, readWaterflood } from "./formats/deck/flood/read.js";
export { type DeckInspection, inspectDeck } from "./formats/deck/inspect.js";
export { type DeckRock, readRock, type RockSelection } from "./formats/deck/rock.js";
export type { FileContents, Files } from "./formats/files.js";
export { readMatrixMarket, readMatrixMarketVector, writeMatrixMarket } from "./formats/matrix-market.js";
export { inspectMesh, type MeshInspection } from "./formats/mesh/inspect.js";
export { readMesh } from "./formats/mesh/read.js";
export { readScans } from "./formats/scans/folder.js";
export { inspectScans, type ScanInspection } from "./formats/scans/inspect.js";
export { writeOpenAuc } from "./formats/scans/open-auc.js";
export type { TableOptions } from "./formats/table/options.js";
export { readTable } from "./formats/table/read.js";
export type { TableColumn } from "./formats/table/table.js";
export { type DomainOptions, grid } from "./mesh/domain.js";
export type { Grid, SideName } from "./mesh/grid.js";
export type { Mesh } from "./mesh/mesh.js";
export { mesh } from "./mesh/mesh-domain.js";
export type { MeshOptions } from "./mesh/mesh-options.js";
export type { Prisms } from "./mesh/prisms.js";
export { refineMesh } from "./mesh/refine.js";
export { acidizing, acidizingSteps } from "./models/acidizing/acidizing.js";
export type { AcidizingOptions } from "./models/acidizing/options.js";
export type { AcidizingFields, AcidizingResult, AcidizingStep } from "./models/acidizing/result.js";
export { aucFit } from "./models/auc-fit/auc-fit.js";
export type { AucFitOptions } from "./models/auc-fit/options.js";
export type {
  AucFitResult,
  FittedParameter,
  FittedScan,
  FittedSpecies,
  Peak,
} from "./models/auc-fit/result.js";
export { darcy, darcySteps } from "./models/darcy/darcy.js";
export type { DarcyOptions } from "./models/darcy/options.js";
export type { DarcyFields, DarcyResult, DarcyStep, Probe } from "./models/darcy/result.js";
export { estuary, estuarySteps } from "./models/estuary/estuary.js";
export type { EstuaryOptions } from "./models/estuary/options.js";
export type { EstuaryFields, EstuaryReading, EstuaryResult, EstuaryStep } from "./models/estuary/result.js";
export { sampleEstuary } from "./models/estuary/sample.js";
export { lamm, lammSteps } from "./models/lamm/lamm.js";
export type { LammOptions } from "./models/lamm/options.js";
export type { LammEquilibrium, LammProfile, LammResult } from "./models/lamm/result.js";
export { migration, migrationSteps } from "./models/migration/migration.js";
export type { MigrationOptions, ModelProblemOptions } from "./models/migration/options.js";
export type {
  Accumulation,
  MigrationFields,
  MigrationResult,
  MigrationStep,
  ModelProblemResult,
} from "./models/migration/result.js";
export { type MapData, type MapOptions, readMap } from "./formats/map.js";
export { miscible, miscibleSteps } from "./models/miscible/miscible.js";
export type { MiscibleOptions } from "./models/miscible/options.js";
export type { MiscibleFields, MiscibleResult, MiscibleStep } from "./models/miscible/result.js";
export type { BatchResult, BatchStep, SettlingProfile } from "./models/settling/batch/result.js";
export type { ComparedTest, SettlingFit, SettlingParameter } from "./models/settling/fit/result.js";
export type { SettlingOptions } from "./models/settling/options.js";
export type { SettlingResult, SettlingStep } from "./models/settling/result.js";
export { settling, settlingSteps } from "./models/settling/settling.js";
export type { StatePoint, ThickenerResult, ThickenerStep } from "./models/settling/thickener/result.js";
export type { StokesOptions } from "./models/stokes/options.js";
export type { StokesFields, StokesResult } from "./models/stokes/result.js";
export { stokes } from "./models/stokes/stokes.js";
export type { StokesDarcyOptions } from "./models/stokes-darcy/options.js";
export type {
  StokesDarcyFields,
  StokesDarcyResult,
  StokesDarcyStep,
  StreamBedReading,
} from "./models/stokes-darcy/result.js";
export { sampleStokesDarcy } from "./models/stokes-darcy/sample.js";
export { stokesDarcy, stokesDarcySteps } from "./models/stokes-darcy/stokes-darcy.js";
export type { SuspensionOptions } from "./models/suspension/options.js";
export type { SuspensionFields, SuspensionResult, SuspensionStep } from "./models/suspension/result.js";
export { suspension, suspensionSteps } from "./models/suspension/suspension.js";
export type { TransportOptions } from "./models/transport/options.js";
export type { Streamline, TransportResult, TransportStep } from "./models/transport/result.js";
export {
  type StreamlineOptions,
  streamlines,
  timeOfFlight,
  type TimeOfFlightOptions,
} from "./models/transport/tracing.js";
export { transport, transportSteps } from "./models/transport/transport.js";
export type { UpscaleOptions } from "./models/upscale/options.js";
export { upscale, type UpscaleResult } from "./models/upscale/upscale.js";
export { floodFlux, type FloodFluxOptions } from "./models/waterflood/brinkman/flux.js";
export type {
  BrinkmanFloodFields,
  BrinkmanFloodResult,
  BrinkmanFloodStep,
} from "./models/waterflood/brinkman/result.js";
export type { BrinkmanFloodOptions, WaterfloodOptions } from "./models/waterflood/options.js";
export type { FloodFields, WaterfloodResult, WaterfloodStep } from "./models/waterflood/result.js";
export { waterflood, waterfloodSteps } from "./models/waterflood/waterflood.js";
export {
  type DirectSolution,
  type DirectSolver,
  directSolver,
  type DirectSolverOptions,
  sparseOrdering,
} from "./solvers/direct/direct-solver.js";
export { leastSquares, type LeastSquaresFit, type LeastSquaresOptions } from "./solvers/least-squares.js";
export {
  type LinearSolution,
  type LinearSolver,
  linearSolver,
  type LinearSolverOptions,
  solveSparse,
} from "./solvers/linear-solver.js";
export { newton, type NewtonOptions, type NewtonSolution } from "./solvers/newton.js";
export { type SparseMatrix, sparseMatrix, type Triplets } from "./solvers/sparse-matrix.js";
export { solveTridiagonal, type TridiagonalSystems } from "./solvers/tridiagonal.js";
