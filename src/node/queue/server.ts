// The address of Redis and connections to it. No message, and no cause of an error, may hold the password.
import type { Redis, RedisOptions } from "ioredis";
import { SiltflowError } from "../../core/errors.js";
import { errorCode } from "../disk.js";

const REDIS_PORT = 6379;
const CONNECT_MS = 10_000;
const RETRY_MS = 500;

function badUrl(reason: string): SiltflowError {
  return new SiltflowError("bad-value", reason, {
    key: "queue",
    hint: "It is redis:// or rediss://, then any USER:PASSWORD@, then HOST:PORT and any /DATABASE. Write a password's / ? # % as %2F %3F %23 %25.",
  });
}

function readUrl(text: string): RedisOptions & { host: string } {
  let url: URL, username: string, password: string;
  try {
    url = new URL(text);
    [username, password] = [url.username, url.password].map(decodeURIComponent);
  } catch {
    throw badUrl("The URL cannot be read.");
  }
  // An unescaped mark in a password would leave part of it in the host or port, which are shown.
  const isPlain = /^(\/\d*)?$/.test(url.pathname) && !/[?#]/.test(text);
  if (!/^rediss?:$/.test(url.protocol) || url.hostname === "" || !isPlain)
    throw badUrl("This is not a URL of Redis.");
  return {
    host: url.hostname.replace(/^\[(.*)\]$/, "$1"),
    port: Number(url.port || REDIS_PORT),
    db: Number(url.pathname.slice(1)),
    username: username || undefined,
    password: password || undefined,
    tls: url.protocol === "rediss:" ? {} : undefined,
  };
}

/** The optional peer dependencies. */
export async function loadPeers(): Promise<{ bullmq: typeof import("bullmq"); Redis: typeof Redis }> {
  try {
    return { Redis: (await import("ioredis")).Redis, bullmq: await import("bullmq") };
  } catch (cause) {
    if (!errorCode(cause)?.endsWith("MODULE_NOT_FOUND")) throw cause;
    throw new SiltflowError("unsupported", "A queue needs the packages bullmq and ioredis.", {
      hint: "Install them beside siltflow: npm install bullmq@6 ioredis@6",
    });
  }
}

export class Server {
  readonly #options: RedisOptions;
  /** Its host and port, for messages. */
  readonly name: string;

  constructor(url: string) {
    const options = (this.#options = readUrl(url));
    this.name = `${options.host.includes(":") ? `[${options.host}]` : options.host}:${options.port}`;
  }

  get database(): number {
    return this.#options.db ?? 0;
  }

  /** An error of the client's, in our words. Redis may quote a command that it refuses, and so the password. */
  failure(what: string, cause: unknown): SiltflowError {
    if (cause instanceof SiltflowError) return cause;
    const { name, message, code } = cause as NodeJS.ErrnoException;
    let detail = (typeof code === "string" ? code : message).replace(/,? with args beginning.*|\.$/s, "");
    if (this.#options.password) detail = detail.replaceAll(this.#options.password, "***");
    if (name === "MaxRetriesPerRequestError") detail = "the connection was lost";
    return new SiltflowError("unreachable", `Redis at ${this.name} ${what}: ${detail}.`);
  }

  /** The first attempt is the only one. Once connected, it reconnects for as long as `options` let a command wait. */
  async connect(options: RedisOptions): Promise<Redis> {
    const { Redis } = await loadPeers();
    let hasConnected = false;
    const redis = new Redis({
      ...this.#options,
      ...options,
      lazyConnect: true,
      disconnectTimeout: 0,
      retryStrategy: () => (hasConnected ? RETRY_MS : null),
    });
    let timer: NodeJS.Timeout | undefined;
    try {
      await new Promise((resolve, reject) => {
        // This listener stays, since with none the client would print each error itself.
        redis.on("error", reject);
        timer = setTimeout(() => reject(new Error(`no answer in ${CONNECT_MS / 1000} s`)), CONNECT_MS);
        redis.connect().then(resolve, reject);
      });
      hasConnected = true;
      return redis;
    } catch (cause) {
      redis.disconnect();
      throw this.failure("cannot be reached", cause);
    } finally {
      clearTimeout(timer);
    }
  }
}
