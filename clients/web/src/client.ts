import type { MessageInitShape } from "@bufbuild/protobuf";
import {
  type CallOptions,
  type Client,
  Code,
  ConnectError,
  createClient,
  type Interceptor,
} from "@connectrpc/connect";
import { createGrpcWebTransport } from "@connectrpc/connect-web";
import {
  type Progress,
  type SeriesRow,
  type Session,
  SimulationService,
  type StepRequestSchema,
} from "./gen/index.js";

/** Every call of `sapwood.v1.SimulationService`, in camel case. Streams are async iterables. */
export type Sapwood = Client<typeof SimulationService>;

export interface ConnectOptions {
  /** For a server that runs with `--tokens`. A function is asked before each call. */
  token?: string | (() => string);
  interceptors?: Interceptor[];
}

function addToken(source: ConnectOptions["token"]): Interceptor {
  return (next) => (request) => {
    const token = (typeof source === "function" ? source() : source)?.trim();
    // The error of Headers.set would quote it.
    if (token && !/^[!-~]+$/.test(token)) {
      throw new ConnectError("a token is printable ASCII, without spaces", Code.Unauthenticated);
    }
    if (token) request.header.set("authorization", `Bearer ${token}`);
    return next(request);
  };
}

/** A proxy in front of several servers routes by these headers. */
const addRoutingHeaders: Interceptor = (next) => async (request) => {
  const route = (message: object) => {
    const { sessionId, uploadId, pageToken, requestId } = message as Record<
      string,
      string | undefined
    >;
    const id = sessionId ?? uploadId ?? pageToken ?? "";
    if (/^[\w-]{1,256}$/.test(id)) request.header.set("sapwood-session", id);
    if (!requestId) return;
    const bytes = new TextEncoder().encode(requestId).subarray(0, 128);
    request.header.set(
      "sapwood-request",
      Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(""),
    );
  };
  if (!request.stream) {
    route(request.message);
    return next(request);
  }
  // A call that streams its replies presents its one request as a stream too.
  const first = await request.message[Symbol.asyncIterator]().next();
  if (first.done) return next(request);
  route(first.value);
  const replay = async function* () {
    yield await Promise.resolve(first.value);
  };
  return next({ ...request, message: replay() });
};

/** `url` is the server's HTTP address, such as "http://127.0.0.1:7651"; "https:" uses TLS. */
export function connect(url: string, options: ConnectOptions = {}): Sapwood {
  const interceptors = [
    addToken(options.token),
    addRoutingHeaders,
    ...(options.interceptors ?? []),
  ];
  return createClient(SimulationService, createGrpcWebTransport({ baseUrl: url, interceptors }));
}

export interface StepOptions extends CallOptions {
  onProgress?: (progress: Progress) => void;
  /** With `series` in the request: each day's row, in order. */
  onRow?: (row: SeriesRow) => void;
  /** Such as why plants died. */
  onWarning?: (warning: string) => void;
}

/** Runs Step to its end. */
export async function step(
  client: Sapwood,
  request: MessageInitShape<typeof StepRequestSchema>,
  options: StepOptions = {},
): Promise<Session> {
  let session: Session | undefined;
  for await (const { update, warnings } of client.step(request, options)) {
    if (update.case === "progress") options.onProgress?.(update.value);
    if (update.case === "series") for (const row of update.value.rows) options.onRow?.(row);
    for (const warning of warnings) options.onWarning?.(warning);
    if (update.case === "session") session = update.value;
  }
  if (!session) throw new Error("the step ended without a session");
  return session;
}
