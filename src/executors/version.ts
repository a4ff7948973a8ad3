import manifest from "../../package.json" with { type: "json" };

/**
 * Raise this with any change to what a job or its result holds or means. The package's version is not enough, since
 * Evo is installed from a clone. The first release, which counts as 1, sent no number.
 */
const JOB_FORMAT = 3;

/** Two processes exchange jobs only if they agree on this. */
export const JOB_VERSION = `${manifest.version}+jobs.${JOB_FORMAT}`;
