import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import manifest from '../../package.json';
import { starField } from '../../lib';
import { wasmRuntime } from '../../lib/compute/wasm/runtime';
import { writeImage } from '../../lib/io';
import { PROJECT } from '../support/command';
import { BEST_BACKEND } from '../support/engines';
import { REDIS_PASSWORD, type TestRedis, freePort, startRedis } from '../support/redis';
import { scratchFolder } from '../support/scratch';

const studyOf = (realisations: number, iterations: number, scene: object = { model: 'bars' }) => ({
  version: 1,
  realisations,
  scenes: [{ name: 'scene', ...scene }],
  psfs: [{ name: 'seeing', model: 'gaussian', options: { fwhm: 3 } }],
  noise: [{ name: 'bright', photons: 1e6 }],
  methods: [{ name: 'RL', method: 'richardson-lucy', options: { iterations } }],
});

async function until<T>(condition: () => T | Promise<T>): Promise<T> {
  for (const end = Date.now() + 40_000; Date.now() < end; await sleep(10)) {
    const value = await condition();
    if (value) return value;
  }
  throw new Error(`Never came true: ${condition}`);
}

describe('a study on a Redis queue', () => {
  let redis: TestRedis;
  let folder: string;
  let started: ReturnType<typeof start>[] = [];

  function start(args: string[], cwd = folder, nodeFlags: string[] = []) {
    const child = spawn(process.execPath, [...nodeFlags, join(PROJECT, 'dist/cli/main.js'), ...args], {
      cwd,
    });
    const run = { child, text: '', code: once(child, 'close').then(([code]) => code) };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (run.text += text));
    started.push(run);
    return run;
  }
  const coordinator = (name: string, url = redis.url) =>
    start(['study', `${name}.json`, '--out', name, '--queue', url, '--json']);
  /** In an empty folder, so that it cannot read the study's files. */
  const worker = (...flags: string[]) =>
    start(['worker', '--queue', redis.url, '--workers', '1', ...flags], scratchFolder());
  const succeeds = async (run) => expect(await run.code, run.text).to.equal(0);
  const save = (name: string, study: object) =>
    writeFileSync(join(folder, `${name}.json`), JSON.stringify(study));
  const read = (...path: string[]) => readFileSync(join(folder, ...path), 'utf8');
  const keys = (ending = '') => redis.client.keys(`*${ending}`);
  const finishedInRedis = async () => (await keys(':completed')).length > 0;
  const firstJobKey = async () => {
    const wait = await until(async () => (await keys(':wait'))[0]);
    return wait.replace(/wait$/, (await redis.client.lindex(wait, -1))!);
  };
  const journal = (name: string) =>
    readdirSync(join(folder, name, 'journal')).flatMap((file) =>
      read(name, 'journal', file).trim().split('\n'),
    );

  async function expectSameAsLocal(name: string, trials: number) {
    await succeeds(start(['study', `${name}.json`, '--out', `${name}-local`]));
    expect(read(name, 'results.csv')).to.equal(read(`${name}-local`, 'results.csv'));
    const ids = journal(name).map((line) => JSON.parse(line).result.id);
    expect([ids.length, new Set(ids).size]).to.eql([trials, trials]);
  }

  beforeEach(async () => {
    folder = scratchFolder();
    redis = await startRedis();
    save('small', studyOf(3, 5));
  });

  afterEach(async () => {
    const runs = started;
    started = [];
    for (const { child } of runs) child.kill('SIGKILL');
    await redis.stop();
    for (const { text } of runs) expect(text).not.to.contain(REDIS_PASSWORD);
  });

  it('gives the same bytes where a worker or a shard has no addon, and keeps its recorded back end', async function () {
    if (BEST_BACKEND !== 'native' || wasmRuntime().canFuse) this.skip();
    const study = studyOf(2, 5);
    save('mixed', {
      ...study,
      methods: [...study.methods, { name: 'default', method: 'auto', options: { iterations: 5 } }],
    });
    start(['worker', '--queue', redis.url, '--workers', '1'], scratchFolder(), ['--no-addons']);
    await succeeds(coordinator('mixed'));
    await expectSameAsLocal('mixed', 4);
    const shards = ['study', 'mixed.json', '--out', 'shards'];
    await succeeds(start([...shards, '--shard', '1/2']));
    await succeeds(start(shards, folder, ['--no-addons']));
    expect(read('shards', 'results.csv')).to.equal(read('mixed', 'results.csv'));
    const { engine, mixed } = JSON.parse(read('shards', 'manifest.json'));
    expect([engine.backend, mixed]).to.eql(['native', undefined]);
  });

  it('gives the bytes of a local run, though a worker and the coordinator are killed', async () => {
    await writeImage(join(folder, 'stars.fits'), starField({ shape: [384, 384], seed: 1 }).image);
    save('stars', studyOf(10, 40, { file: 'stars.fits' }));
    const first = coordinator('stars');
    const victim = worker();
    await until(() => readdirSync(folder, { recursive: true }).some((path) => path.includes('.jsonl')));
    // Frozen first, to be sure that it dies holding a trial.
    const lock = await until(async () => {
      victim.child.kill('SIGSTOP');
      await sleep(30);
      const [held] = await keys(':lock');
      victim.child.kill(held ? 'SIGKILL' : 'SIGCONT');
      return held;
    });
    first.child.kill('SIGKILL');
    const survivor = worker();
    await until(finishedInRedis);
    expect(await redis.client.exists(lock.replace(/:lock$/, ''))).to.equal(1);

    await succeeds(coordinator('stars'));
    survivor.child.kill('SIGTERM');
    await succeeds(survivor);
    await expectSameAsLocal('stars', 10);
    expect(await keys()).to.eql([]);
    expect(read('stars', 'manifest.json') + journal('stars')).not.to.contain(REDIS_PASSWORD);
  });

  it('serves two studies, whose results wait for a coordinator that comes back', async () => {
    save('other', { ...studyOf(3, 5), seed: 7 });
    const gone = [coordinator('small'), coordinator('other')];
    await until(async () => (await keys(':wait')).length === 2);
    for (const { child } of gone) child.kill('SIGKILL');
    // A trial on its last try waits until it has the worker to itself.
    const suspect = await firstJobKey();
    await redis.client.hset(suspect, 'stc', 2);
    const only = worker('--workers', '2', '--exit-when-idle', '0');
    await succeeds(only);
    expect(only.text).to.contain('Ran 6 trials');
    const spanOf = async (job: string) =>
      (await redis.client.hmget(job, 'processedOn', 'finishedOn')).map(Number);
    const [claimed, finished] = await spanOf(suspect);
    for (const [from, to] of await Promise.all((await keys(':t*')).map(spanOf)))
      if (from > claimed) expect(from).to.be.at.least(finished);
      else expect(to).to.be.at.most(finished);
    await Promise.all(['small', 'other'].map((name) => succeeds(coordinator(name))));
    await Promise.all(['small', 'other'].map((name) => expectSameAsLocal(name, 3)));
    expect(await keys()).to.eql([]);
  });

  it('keeps the lock of a long trial, gives the trial back when told twice, and fails it after three deaths', async () => {
    save('long', studyOf(1, 1e7));
    const study = coordinator('long');
    const job = await firstJobKey();
    const patient = worker();
    const lease = () => redis.client.pttl(`${job}:lock`);
    await until(async () => (await lease()) > 0);
    patient.child.kill('SIGTERM');
    const expiry = Date.now() + (await lease());
    await until(async () => Date.now() + (await lease()) > expiry + 1500);
    expect(patient.text).to.contain('Stopping');
    patient.child.kill('SIGTERM');
    await succeeds(patient);
    expect([await firstJobKey(), await redis.client.hget(job, 'stc')]).to.eql([job, null]);

    // Two deaths are written in, and the third is a lock that has run out.
    const [wait] = await keys(':wait');
    await redis.client.hset(job, 'stc', 2);
    await redis.client.rpoplpush(wait, wait.replace(/wait$/, 'active'));
    worker();
    expect(await study.code).to.equal(1);
    expect(read('long', 'results.csv')).to.contain('3 workers died');
  });

  it('says that a worker of another engine declines, and that no other is connected', async () => {
    const study = coordinator('small');
    const job = await firstJobKey();
    const [[run, text]] = Object.entries(await redis.client.hgetall('deconvolve:runs'));
    await redis.client.hset('deconvolve:runs', run, text.replace(/"fingerprint":"/, '$&0'));
    const stranger = worker();
    await until(() => study.text.includes('No worker is connected'));
    expect(study.text).to.match(/A worker declines.*another engine/);
    expect(stranger.text).to.match(/Declining.*another engine/);
    expect(await redis.client.hget(job, 'processedOn')).to.equal(null);
  });

  it('outlasts a restart of Redis that loses everything, but not its end', async () => {
    const study = coordinator('small');
    await firstJobKey();
    await redis.stop();
    redis = await startRedis(redis.port);
    const helper = worker();
    await succeeds(study);
    expect(study.text).to.contain('sending them again');

    save('long', studyOf(1, 1e7));
    const doomed = [coordinator('long'), helper];
    await until(async () => (await keys(':lock')).length > 0);
    await redis.stop();
    for (const run of doomed) {
      expect(await run.code).to.equal(1);
      expect(run.text).to.contain(`Lost the connection to Redis at redis://127.0.0.1:${redis.port}`);
    }
  });

  it('gives up on a Redis that keeps losing the trials', async () => {
    const study = coordinator('small');
    await until(async () => (await redis.client.flushall()) && study.child.exitCode !== null);
    expect(await study.code).to.equal(1);
    expect(study.text).to.contain('maxmemory-policy');
  });

  it('says so if Redis is unreachable or refuses the password', async () => {
    const closed = `127.0.0.1:${await freePort()}`;
    for (const [url, message] of [
      [`redis://:${REDIS_PASSWORD}@${closed}`, `Cannot reach Redis at redis://${closed} (ECONNREFUSED)`],
      [redis.url.replace('@', 'x@'), 'the password is missing or wrong'],
    ]) {
      for (const run of [coordinator('small', url), start(['worker', '--queue', url])]) {
        expect(await run.code).to.equal(1);
        expect(run.text).to.contain(message);
      }
    }
  });

  it('keeps the password out of the error for a mistyped flag', async () => {
    const run = start(['study', 'small.json', '--out', 'small', '--json', `--queu=${redis.url}`]);
    expect(await run.code).to.equal(2);
    expect(run.text).to.contain('--queu=redis://127.0.0.1');
  });

  it('says what to install if the optional packages are missing', () => {
    for (const name of ['dist', 'package.json'])
      cpSync(join(PROJECT, name), join(folder, name), { recursive: true });
    mkdirSync(join(folder, 'node_modules/@types'), { recursive: true });
    for (const name of Object.keys(manifest.dependencies))
      symlinkSync(join(PROJECT, 'node_modules', name), join(folder, 'node_modules', name));
    const args = [join(folder, 'dist/cli/main.js'), 'worker', '--queue', redis.url, '--exit-when-idle', '0'];
    const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    expect(status).to.equal(1);
    expect(stderr).to.match(/^error: .*npm install bullmq@6 ioredis@6\n$/);
  });

  it('leaves those packages out of the declarations', () => {
    const dist = join(PROJECT, 'dist');
    const mentions = readdirSync(dist, { recursive: true, encoding: 'utf8' }).filter(
      (path) => path.endsWith('.d.ts') && /bullmq|ioredis/i.test(readFileSync(join(dist, path), 'utf8')),
    );
    expect(mentions).to.eql([]);
  });
});
