import type { MessageInitShape } from "@bufbuild/protobuf";
import { type CallOptions, type Client, createClient, type Interceptor } from "@connectrpc/connect";
import { createGrpcWebTransport } from "@connectrpc/connect-web";
import {
  type Progress,
  type Session,
  SimulationService,
  type StepRequestSchema,
} from "./gen/index.js";

/** Every call of `sapwood.v1.SimulationService`, in camel case. Streams are async iterables. */
export type Sapwood = Client<typeof SimulationService>;

export interface ConnectOptions {
  interceptors?: Interceptor[];
}

/** A proxy in front of several servers routes by this header. */
const addRoutingHeader: Interceptor = (next) => async (request) => {
  const route = (message: object) => {
    const { sessionId, uploadId } = message as { sessionId?: string; uploadId?: string };
    const id = sessionId ?? uploadId ?? "";
    if (/^[\w-]{1,100}$/.test(id)) request.header.set("sapwood-session", id);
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

/** `url` is the server's HTTP address, such as "http://127.0.0.1:7651". */
export function connect(url: string, options: ConnectOptions = {}): Sapwood {
  const interceptors = [addRoutingHeader, ...(options.interceptors ?? [])];
  return createClient(SimulationService, createGrpcWebTransport({ baseUrl: url, interceptors }));
}

/** Runs Step to its end. */
export async function step(
  client: Sapwood,
  request: MessageInitShape<typeof StepRequestSchema>,
  options: CallOptions & { onProgress?: (progress: Progress) => void } = {},
): Promise<Session> {
  let session: Session | undefined;
  for await (const { update } of client.step(request, options)) {
    if (update.case === "progress") options.onProgress?.(update.value);
    if (update.case === "session") session = update.value;
  }
  if (!session) throw new Error("the step ended without a session");
  return session;
}
