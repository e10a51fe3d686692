/** Why a step could not be taken. A shorter one may still succeed. */
export interface StepFailure {
  /** A clause in the past tense. */
  cause: string;
  hint: string;
  /** True if the wells' rates cannot balance, which no shorter step mends. */
  isFinal?: boolean;
}
