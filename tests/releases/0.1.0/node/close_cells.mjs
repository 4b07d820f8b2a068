// Closes three cells on the server that RADCLOSURE_SERVER names.
import { connect } from './client.mjs';

const cells = { E: Float64Array.of(3, 1, 1), Fx: Float64Array.of(0, 0.5, 1), Fy: 0, Fz: 0 };
const method = { closure: 'm1', options: { units: 'natural' } };
const server = connect();
try {
  const result = await server.evaluate(method, cells, ['Pxx']);
  for (const pxx of result.Pxx) console.log(pxx.toFixed(6));
} finally {
  server.close();
}
