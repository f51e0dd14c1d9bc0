import type { Host } from "../src/host.ts";

/** A machine with the given programs. Each prints the given text when run, or fails if that is null. */
export function fakeHost(platform: NodeJS.Platform, searchPath: string, programs: Record<string, string | null>): Host {
  return {
    platform,
    home: platform === "win32" ? "C:\\Users\\ada" : "/home/ada",
    searchPath,
    isExecutable: (file) => Promise.resolve(file in programs),
    run: (program) => {
      const printed = programs[program];
      return typeof printed === "string" ? Promise.resolve(printed) : Promise.reject(new Error("exited with 1"));
    },
  };
}
