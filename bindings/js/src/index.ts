// The open index that callers hold. Its methods put requests to the worker, and read the replies.

import { checkedPattern, chosenHits, listOf, settingsOf, whole } from "./arguments.js";
import { Channel, type Thread } from "./channel.js";
import type { FirstModule, Place } from "./messages.js";
import { findRequest, grepRequest, readLine, readMatch } from "./patterns.js";
import { searchRequest, searchResults } from "./search.js";
import { joined } from "./text.js";
import type {
  Abortable,
  Document,
  FindOptions,
  GrepOptions,
  Hit,
  Line,
  LocateOptions,
  Match,
  OpenOptions,
  Pattern,
  Results,
  SearchOptions,
  Snippet,
  SnippetOptions,
  Traffic,
  VerifyOptions,
} from "./types.js";
import { encode, type Reply, type Value } from "./values.js";

// A request starts again after each round trip and holds what it has fetched, so long ones are cut.
const MOST_ITEMS = 4096;
const MOST_BYTES = 1 << 20;

/** An open index. Offsets and lengths are in bytes, and ranges leave out their end. */
export class Index {
  /** The bytes of the file, or of all the shards. */
  readonly size: number;
  readonly documentCount: number;
  /** Whether searches ignore the case of ASCII letters. */
  readonly foldsCase: boolean;
  /** What else searches take as equal, as `bwix build --fold` lists it, such as `case,space`. */
  readonly folding: string | undefined;
  /** False for an index that was built only to count. */
  readonly canLocate: boolean;
  readonly #channel: Channel;

  private constructor(channel: Channel, facts: Reply) {
    this.#channel = channel;
    this.size = facts.number();
    this.documentCount = facts.number();
    this.foldsCase = facts.number() > 0;
    this.canLocate = facts.number() > 0;
    this.folding = facts.text() || undefined;
  }

  /** @internal */
  static async open(
    start: () => Thread,
    place: Place,
    options: OpenOptions,
    module: FirstModule = "search",
  ): Promise<Index> {
    const settings = settingsOf(options);
    const channel = new Channel(start);
    try {
      return new Index(
        channel,
        await channel.ask({ kind: "open", place, settings, module }, options.signal),
      );
    } catch (error) {
      channel.close();
      throw error;
    }
  }

  /** What has been fetched from a URL, as of the latest answer. */
  get traffic(): Traffic {
    return this.#channel.traffic;
  }

  /** How often the pattern occurs. Matches may overlap. */
  async count(pattern: Pattern, options: Abortable = {}): Promise<number> {
    return (await this.#ask(["count", checkedPattern(pattern)], options)).number();
  }

  /** The count of each pattern. They share their round trips. */
  async countMany(patterns: Iterable<Pattern>, options: Abortable = {}): Promise<number[]> {
    const all = listOf(patterns, "patterns").map(checkedPattern);
    return this.#askInParts("count", all, options, (reply) => reply.rest(() => reply.number()));
  }

  /** Where the pattern occurs, by document and offset, with the text around each hit. */
  locate(pattern: Pattern, options: SnippetOptions): Promise<Snippet[]>;
  /** Where the pattern occurs, by document and offset. */
  locate(pattern: Pattern, options?: LocateOptions): Promise<Hit[]>;
  async locate(
    pattern: Pattern,
    options: LocateOptions & { context?: number } = {},
  ): Promise<Hit[]> {
    const search = [checkedPattern(pattern), ...chosenHits(options)];
    const hit = (reply: Reply): Hit => ({ doc: reply.number(), offset: reply.number() });
    if (options.context === undefined) {
      return (await this.#ask(["locate", ...search], options)).rest(hit);
    }
    const snippet = (reply: Reply): Snippet => ({
      ...hit(reply),
      name: reply.text(),
      line: reply.number() || undefined,
      before: reply.text(),
      match: reply.text(),
      after: reply.text(),
    });
    const context = whole(options.context, "context");
    return (await this.#ask(["snippets", ...search, context], options)).rest(snippet);
  }

  /** The documents that have all of the terms, which are literal strings: which, or the best. */
  async search(terms: Pattern | Iterable<Pattern>, options: SearchOptions = {}): Promise<Results> {
    return searchResults(await this.#ask(searchRequest(terms, options), options), options);
  }

  /** Where the pattern matches with errors, on both strands of DNA, or beside a PAM, in order. */
  async find(pattern: Pattern, options: FindOptions = {}): Promise<Match[]> {
    return (await this.#ask(findRequest(pattern, options), options, "patterns")).rest(readMatch);
  }

  /** The lines that match a regular expression, in order. The syntax is ripgrep's. */
  async grep(pattern: Pattern, options: GrepOptions = {}): Promise<Line[]> {
    return (await this.#ask(grepRequest(pattern, options), options, "patterns")).rest(readLine);
  }

  /** A document's bytes, or a range that lies within them. `toText` makes a string of them. */
  async extract(
    doc: number,
    start = 0,
    end?: number,
    options: Abortable = {},
  ): Promise<Uint8Array> {
    whole(doc, "doc");
    whole(start, "start");
    const piece = async (from: number, to: number) =>
      (await this.#ask(["extract", doc, from, to], options)).bytes();
    if (end !== undefined && whole(end, "end") - start <= MOST_BYTES) return piece(start, end);

    const length = (await this.#ask(["length", doc], options)).number();
    end ??= length;
    // The module refuses a bad range before any work.
    if (end > length || end - start <= MOST_BYTES) return piece(start, end);
    const pieces = [];
    for (let at = start; at < end; at += MOST_BYTES) {
      pieces.push(await piece(at, Math.min(end, at + MOST_BYTES)));
    }
    return joined(pieces);
  }

  /** The documents with these numbers, or all. */
  async documents(docs?: Iterable<number>, options: Abortable = {}): Promise<Document[]> {
    const numbers = listOf(docs ?? Array(this.documentCount).keys(), "docs");
    for (const doc of numbers) whole(doc, "doc");
    return this.#askInParts("documents", numbers, options, (reply) => {
      const fields = Array.from({ length: reply.number() }, () => reply.text());
      return reply.rest(() => ({
        doc: reply.number(),
        name: reply.text(),
        length: reply.number(),
        fields: new Map(fields.map((field) => [field, reply.text()])),
      }));
    });
  }

  /** The names of the fields that the documents have. */
  async fieldNames(options: Abortable = {}): Promise<string[]> {
    return (await this.#ask(["fieldNames"], options)).rest((reply) => reply.text());
  }

  /** The number, from 1, of the line that has the byte at `offset`. */
  async lineNumber(doc: number, offset: number, options: Abortable = {}): Promise<number> {
    const request = ["lineNumber", whole(doc, "doc"), whole(offset, "offset")];
    return (await this.#ask(request, options)).number();
  }

  /** The keys and values that were given to the builder. */
  async metadata(options: Abortable = {}): Promise<Map<string, string>> {
    const reply = await this.#ask(["metadata"], options);
    return new Map(reply.rest(() => [reply.text(), reply.text()]));
  }

  /**
   * Checks every rule of the format, and rejects with the first that is broken. It takes each file
   * into memory, so it downloads all of an index at a URL.
   */
  async verify({ quick = false, signal, onProgress }: VerifyOptions = {}): Promise<void> {
    await this.#channel.ask({ kind: "verify", quick }, signal, onProgress);
  }

  /** Frees the index's memory, and stops and rejects the calls that are under way. */
  close(): void {
    this.#channel.close();
  }

  #ask(
    request: readonly Value[],
    { signal }: Abortable,
    kind: "query" | "patterns" = "query",
  ): Promise<Reply> {
    return this.#channel.ask({ kind, request: encode(request) }, signal);
  }

  async #askInParts<T>(
    verb: string,
    items: readonly Value[],
    options: Abortable,
    read: (reply: Reply) => T[],
  ): Promise<T[]> {
    const results = [];
    for (let at = 0; at < items.length; at += MOST_ITEMS) {
      results.push(...read(await this.#ask([verb, ...items.slice(at, at + MOST_ITEMS)], options)));
    }
    return results;
  }
}
