// The relations among s, D, molar mass and shape: Svedberg's, Stokes's and Einstein's. All in SI.

const BOLTZMANN = 1.380649e-23;
const AVOGADRO = 6.02214076e23;

export interface Buffer {
  density: number;
  viscosity: number;
  temperature: number;
}

/** Water at 20 °C, by the convention of s20,w. */
export const STANDARD_WATER: Buffer = { density: 998.23, viscosity: 1.002e-3, temperature: 293.15 };

/** A kind of particle, known by its partial specific volume, in a buffer. */
export class Hydrodynamics {
  /** 1 − v̄ρ, which is negative for a particle that floats. */
  readonly buoyancy: number;
  /** RT, in J/mol. */
  readonly thermalEnergy: number;

  constructor(
    readonly buffer: Buffer,
    private readonly specificVolume: number,
  ) {
    this.buoyancy = 1 - specificVolume * buffer.density;
    this.thermalEnergy = BOLTZMANN * AVOGADRO * buffer.temperature;
  }

  #diffusionOfSphere(radius: number): number {
    return (BOLTZMANN * this.buffer.temperature) / (6 * Math.PI * this.buffer.viscosity * radius);
  }

  diffusionFromS(s: number, frictionalRatio: number): number {
    const squared = (4.5 * this.buffer.viscosity * this.specificVolume * frictionalRatio * s) / this.buoyancy;
    return this.#diffusionOfSphere(Math.sqrt(Math.abs(squared))) / frictionalRatio;
  }

  diffusionFromMass(molarMass: number, frictionalRatio: number): number {
    const radius = Math.cbrt((3 * molarMass * this.specificVolume) / (4 * Math.PI * AVOGADRO));
    return this.#diffusionOfSphere(radius) / frictionalRatio;
  }

  /** M(1 − v̄ρ), which needs no v̄. */
  buoyantMass(s: number, D: number): number {
    return (s * this.thermalEnergy) / D;
  }

  molarMass(s: number, D: number): number {
    return Math.abs(this.buoyantMass(s, D) / this.buoyancy);
  }

  frictionalRatio(s: number, D: number): number {
    return this.diffusionFromMass(this.molarMass(s, D), 1) / D;
  }

  /** s20,w */
  standardS(s: number): number {
    const inWater = 1 - this.specificVolume * STANDARD_WATER.density;
    return (s * (this.buffer.viscosity / STANDARD_WATER.viscosity) * inWater) / this.buoyancy;
  }

  /** D20,w */
  standardD(D: number): number {
    const { viscosity, temperature } = this.buffer;
    return D * (STANDARD_WATER.temperature / temperature) * (viscosity / STANDARD_WATER.viscosity);
  }
}
