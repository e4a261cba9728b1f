import { expect } from 'chai';
import fc from 'fast-check';
import { parseAddress } from '../../../lib/study/queue/address';

describe('the address of a queue', () => {
  it('has a default port and database', () => {
    expect(parseAddress('redis://head', '')).to.include({
      label: 'redis://head:6379',
      db: 0,
      password: undefined,
    });
  });

  it('takes TLS, a user, an IPv6 host and a database', () => {
    expect(parseAddress('rediss://ann:pw@[::1]:7000/2')).to.eql({
      ...{ label: 'rediss://[::1]:7000/2', host: '::1', port: 7000, db: 2 },
      ...{ username: 'ann', password: 'pw', tls: {} },
    });
  });

  it("prefers the URL's password to the environment's", () => {
    expect(parseAddress('redis://head', 'outer').password).to.equal('outer');
    expect(parseAddress('redis://:inner@head', 'outer').password).to.equal('inner');
  });

  it('reads any escaped password, and shows none, escaped or not', () => {
    const property = fc.property(fc.string(), (text) => {
      const password = `SECRET${text}SECRET`;
      expect(parseAddress(`redis://:${encodeURIComponent(password)}@head`).password).to.equal(password);
      let shown;
      try {
        shown = parseAddress(`redis://:${password}@head`).label;
      } catch (error) {
        shown = error.message;
      }
      expect(shown).not.to.match(/secret/i);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it('is refused if it is anything else', () => {
    expect(() => parseAddress(6379)).to.throw(TypeError, 'queue must be a URL');
    for (const url of ['', 'head:6379', 'http://head', 'redis://', 'redis://head:99999', 'redis://head/x'])
      expect(() => parseAddress(url), url).to.throw(RangeError, 'queue must be a URL');
  });

  it('sends the name of a TLS server', () => {
    expect(parseAddress('rediss://head').tls).to.eql({ servername: 'head' });
  });
});
