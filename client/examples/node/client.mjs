// A client that is made from closure_service.proto alone. A call that fails rejects with gRPC's
// error, which has a `code` and `details`.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import grpc from '@grpc/grpc-js';
import loader from '@grpc/proto-loader';

const proto = new URL('../../../proto/radclosure/v1/closure_service.proto', import.meta.url);
const definition = loader.loadSync(fileURLToPath(proto), { keepCase: true, defaults: true });
const { ClosureService } = grpc.loadPackageDefinition(definition).radclosure.v1;

const CHUNK_CELLS = 4096;
const CHUNKS_AHEAD = 4;

const bytesOf = (values) => Buffer.from(values.buffer, values.byteOffset, values.byteLength);

function fileNamedBy(variable) {
  return process.env[variable] ? readFileSync(process.env[variable]) : undefined;
}

export function connect(address = process.env.RADCLOSURE_SERVER || '127.0.0.1:20911') {
  const tls = ['CA', 'KEY', 'CERT'].map((part) => fileNamedBy(`RADCLOSURE_TLS_${part}`));
  const options = {
    'grpc.enable_http_proxy': 0,
    'grpc.max_receive_message_length': -1,
  };
  if (process.env.RADCLOSURE_TLS_NAME) {
    options['grpc.ssl_target_name_override'] = process.env.RADCLOSURE_TLS_NAME;
  }
  const { createSsl, createInsecure } = grpc.credentials;
  const stub = new ClosureService(address, tls[0] ? createSsl(...tls) : createInsecure(), options);

  const metadata = new grpc.Metadata();
  const token = fileNamedBy('RADCLOSURE_TOKEN_FILE');
  if (token) metadata.set('authorization', `Bearer ${token.toString().trim()}`);

  const call = (rpc, request) =>
    promisify(stub[rpc]).call(stub, request, metadata, { deadline: Date.now() + 60_000 });

  // An input is a Float64Array, or a number for all cells. So is each output, and `status` is a
  // Uint32Array.
  async function run(rpc, method, inputs, outputs) {
    const lengths = Object.values(inputs).filter(ArrayBuffer.isView).map((v) => v.length);
    const cells = lengths.length > 0 ? lengths[0] : 1;
    if (lengths.some((length) => length !== cells)) throw new RangeError('columns differ in length');
    const result = { status: new Uint32Array(cells) };
    async function send(first) {
      const end = Math.min(first + CHUNK_CELLS, cells);
      const columns = Object.entries(inputs).map(([name, v]) => ({
        name,
        values: bytesOf(new Float64Array(ArrayBuffer.isView(v) ? v.subarray(first, end) : [v])),
      }));
      const answer = await call(rpc, { method, cells: end - first, inputs: columns, outputs });
      for (const { name, values } of answer.outputs) {
        result[name] ??= new Float64Array(cells);
        bytesOf(result[name]).set(values, 8 * first);
      }
      bytesOf(result.status).set(answer.status, 4 * first);
    }
    await Promise.all(Array.from({ length: CHUNKS_AHEAD }, async (_, lane) => {
      const step = CHUNKS_AHEAD * CHUNK_CELLS;
      for (let first = lane * CHUNK_CELLS; first < Math.max(cells, 1); first += step) {
        await send(first);
      }
    }));
    return result;
  }

  // The notes that say why a request is a poor model. `operation` is as in 'OPERATION_RELAX'.
  async function notes(operation, method, inputs, outputs) {
    const plan = await call('Plan', { operation, method, outputs });
    const has = (names) => names.some((name) => name in inputs);
    return plan.notes.filter((note) =>
      (note.if_given.length === 0 || has(note.if_given)) && !has(note.unless_given));
  }

  return {
    notes,
    evaluate: (method, inputs, outputs) => run('Evaluate', method, inputs, outputs),
    relax: (method, inputs, outputs) => run('Relax', method, inputs, outputs),
    initialize: (method, inputs, outputs) => run('Initialize', method, inputs, outputs),
    describe: () => call('Describe', {}),
    close: () => stub.close(),
  };
}
