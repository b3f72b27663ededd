// The worker's loop: it runs the jobs of one index at a time, side by side.

import { asBwixError } from "../errors.js";
import type { FromWorker, Job, ModuleName, ToWorker } from "../messages.js";
import type { Progress } from "../types.js";
import { encode } from "../values.js";
import { Engine } from "./engine.js";
import { type Opened, type Opening, openPlace } from "./open.js";
import { verifyFile } from "./verify.js";

/** What differs between a browser and Node. */
export interface Platform {
  post(message: FromWorker, transfer: ArrayBuffer[]): void;
  compile(name: ModuleName): Promise<WebAssembly.Module>;
  findInNode?: Opening["findInNode"];
}

/** The least milliseconds between two reports of one stage. */
const REPORTS_APART = 50;

/** Gives the function that takes the worker's messages. */
export function serve(platform: Platform): (message: ToWorker) => void {
  const modules = new Map<ModuleName, WebAssembly.Module>();
  const running = new Map<number, AbortController>();
  let traffic = { requests: 0, bytes: 0 };
  let engine: Engine | undefined;
  let opened: Opened | undefined;
  /** The engine that has `find` and `grep`, once it is asked for. */
  let forPatterns: Promise<Engine> | undefined;

  async function load(name: ModuleName): Promise<WebAssembly.Module> {
    const module = modules.get(name) ?? (await platform.compile(name));
    modules.set(name, module);
    return module;
  }

  async function openAgain({ files }: Engine, { openIn }: Opened): Promise<Engine> {
    const second = await Engine.start(await load("fast"));
    second.files = files;
    // Several jobs may wait for this, so none of them can abort it.
    await openIn(second, new AbortController().signal);
    return second;
  }

  function reporter(id: number): (progress: Progress) => void {
    let last = { stage: "", time: 0 };
    return (progress) => {
      const time = performance.now();
      const isDue = time - last.time >= REPORTS_APART || progress.done === progress.total;
      if (!isDue && progress.stage === last.stage) return;
      last = { stage: progress.stage, time };
      platform.post({ id, traffic, progress }, []);
    };
  }

  async function run(id: number, job: Job, signal: AbortSignal): Promise<Uint8Array<ArrayBuffer>> {
    if (job.kind === "open") {
      traffic = { requests: 0, bytes: 0 };
      engine = await Engine.start(await load(job.module));
      const opening = {
        engine,
        load,
        settings: job.settings,
        traffic,
        signal,
        findInNode: platform.findInNode,
      };
      forPatterns = job.module === "fast" ? Promise.resolve(engine) : undefined;
      opened = await openPlace(job.place, opening);
      return opened.facts;
    }
    if (!engine || !opened) throw new Error("no index is open");
    const { names } = opened;
    if (job.kind === "query") return engine.answer(job.request, signal);
    if (job.kind === "patterns") {
      forPatterns ??= openAgain(engine, opened).catch((error: unknown) => {
        forPatterns = undefined;
        throw error;
      });
      return (await forPatterns).answer(job.request, signal);
    }
    if (job.kind === "verify") {
      const module = await load("verify");
      for (const [i, file] of engine.files.entries()) {
        if (!file) continue;
        await verifyFile(module, file, job.quick, signal, reporter(id)).catch((error: unknown) => {
          throw asBwixError(error, names && `shard ${names[i] ?? ""}: `);
        });
      }
    } else {
      for (const file of engine.files) file?.close?.();
      engine = forPatterns = undefined;
    }
    return encode([""]);
  }

  async function answer(id: number, job: Job): Promise<void> {
    const controller = new AbortController();
    running.set(id, controller);
    try {
      const reply = await run(id, job, controller.signal);
      platform.post({ id, traffic, reply }, [reply.buffer]);
    } catch (error) {
      // Stops the job's other reads.
      controller.abort();
      const { code, message, rule } = asBwixError(error);
      platform.post({ id, traffic, error: { code, message, rule } }, []);
    }
    running.delete(id);
  }

  return ({ id, job }) => {
    if (job) void answer(id, job);
    else running.get(id)?.abort();
  };
}
