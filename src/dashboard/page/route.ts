import { useLayoutEffect, useState } from "preact/hooks";

/** `#RUN` or `#RUN/CANDIDATE`, so that a view can be bookmarked and Back works. */
export function linkTo(run: string, candidate?: number): string {
  return candidate === undefined ? `#${run}` : `#${run}/${candidate}`;
}

export function useRoute(): { run: string | undefined; candidate: number | undefined } {
  const [hash, setHash] = useState(location.hash);
  useLayoutEffect(() => {
    const update = (): void => setHash(location.hash);
    addEventListener("hashchange", update);
    return () => removeEventListener("hashchange", update);
  }, []);
  const [run, candidate] = hash.slice(1).split("/");
  return { run: run || undefined, candidate: Number(candidate) || undefined };
}
