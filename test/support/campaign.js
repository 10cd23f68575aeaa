// Every property test takes its seed and its length from here: SEED=7 SCALE=20 npm test -- FILE

export const SEED = Number(process.env.SEED ?? 1);

/** The usual number of rounds, times SCALE. */
export const rounds = (usual) => Math.ceil(usual * Number(process.env.SCALE ?? 1));

/** Options for fast-check. */
export const campaign = (usual, more = {}) => ({ seed: SEED, numRuns: rounds(usual), ...more });
