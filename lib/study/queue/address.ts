import { isIP } from 'node:net';
import { invalid, mistyped } from '../../image/notices';

/** Where a Redis is. Only `label` may be printed or stored. */
export interface RedisAddress {
  label: string;
  host: string;
  port: number;
  db: number;
  username?: string;
  password?: string;
  tls?: object;
}

const DEFAULT_PORT = 6379;

/** Keeps the password off the command line, which other users of a machine can read. */
export const PASSWORD_VARIABLE = 'DECONVOLVE_REDIS_PASSWORD';

/** Unlike other errors, these do not quote the value: in a malformed URL the password could be anywhere. */
export function parseAddress(
  queue: unknown,
  fallbackPassword = process.env[PASSWORD_VARIABLE],
): RedisAddress {
  const form = 'queue must be a URL of the form redis[s]://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]';
  if (typeof queue !== 'string') throw mistyped`${form}; received a value of type ${typeof queue}.`;
  const refuse = (fault: string): never => {
    throw invalid`${form}, but ${fault}.`;
  };
  const escapeAdvice = 'it is malformed (in a password, write / ? # % as %2F %3F %23 %25)';
  const decode = (text: string): string | undefined => {
    try {
      return decodeURIComponent(text) || undefined;
    } catch {
      return refuse(escapeAdvice);
    }
  };
  if (!/^rediss?:\/\//i.test(queue)) refuse('it does not begin with redis:// or rediss://');
  if (!URL.canParse(queue)) refuse(escapeAdvice);
  const url = new URL(queue);
  if (url.hostname === '') refuse('it names no host');
  if (url.search || url.hash || !/^\/?\d*$/.test(url.pathname)) refuse(escapeAdvice);
  const port = Number(url.port || DEFAULT_PORT);
  const db = Number(url.pathname.slice(1));
  const host = url.hostname.replace(/^\[|\]$/g, '');
  // A server with several names needs to be told which is meant. An IP address may not be sent as one.
  const tls = isIP(host) ? {} : { servername: host };
  return {
    label: `${url.protocol}//${url.hostname}:${port}${db === 0 ? '' : `/${db}`}`,
    host,
    port,
    db,
    username: decode(url.username),
    password: decode(url.password) ?? (fallbackPassword || undefined),
    tls: url.protocol === 'rediss:' ? tls : undefined,
  };
}
