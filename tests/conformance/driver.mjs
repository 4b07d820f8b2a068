import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from '../../client/examples/node/client.mjs';

async function main(server, operation, closure, settings, inputs, outputs, cells, source, target,
  more = 0) {
  if (operation === 'describe') return console.log(JSON.stringify(await server.describe()));
  const values = new Float64Array(new Uint8Array(readFileSync(source)).buffer);
  const columns = inputs.split(',').map((name, k, all) => [
    name,
    Float64Array.from({ length: Number(cells) }, (_, i) => values[i * all.length + k]),
  ]);
  const options = Object.fromEntries(settings.split(',').map((pair) => pair.split('=')));
  const names = outputs.split(',');
  const call = () => server[operation]({ closure, options }, Object.fromEntries(columns), names);
  const result = await call();
  for (let i = 0; i < Number(more); ++i) await call();
  const out = new Float64Array(cells * names.length);
  names.forEach((name, k) => result[name].forEach((v, i) => (out[i * names.length + k] = v)));
  writeFileSync(target, Buffer.concat([Buffer.from(out.buffer), Buffer.from(result.status.buffer)]));
}

const server = connect();
try {
  await main(server, ...process.argv.slice(2));
} catch (error) {
  console.error(error.message);
  process.exitCode = error.code;
} finally {
  server.close();
}
