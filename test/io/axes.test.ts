import { expect } from 'chai';
import fc from 'fast-check';
import ndarray from 'ndarray';
import { Header, decodeImage, readImage, voxelSizeOf, writeImage } from '../../lib/io';
import { countOf } from '../support/images';
import { scratchPath } from '../support/scratch';

describe('what surrounds the pixels', () => {
  it('is the same after any chain of formats that have a header', () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom('ZYX', 'TYX', 'CYX'),
        fc.tuple(
          fc.integer({ min: 2, max: 5 }),
          fc.integer({ min: 2, max: 5 }),
          fc.integer({ min: 2, max: 6 }),
        ),
        fc.array(fc.integer({ min: 20, max: 900 }), { minLength: 3, maxLength: 3 }),
        fc.array(fc.constantFrom('a.tif', 'a.ome.tif', 'a.fits', 'a.tif.gz'), { minLength: 1, maxLength: 3 }),
        fc.constantFrom(Uint8Array, Int16Array, Float32Array, Float64Array),
        async (axes, shape, nanometres, names, Type) => {
          const [z, y, x] = nanometres.map((size) => size / 1000);
          const data = Type.from({ length: countOf(shape) }, (_, i) => (7 * i) % 100);
          const cards = {
            Axes: axes,
            PhysicalSizeZ: z,
            PhysicalSizeY: y,
            PhysicalSizeX: x,
            Label1: 'second',
          };
          let file = { image: ndarray(data, shape), header: new Header(cards) };
          for (const path of names.map(scratchPath)) {
            await writeImage(path, file.image, { header: file.header });
            file = (await readImage(path)) as typeof file;
          }
          const { image, header } = file;
          expect([image.shape, image.data, voxelSizeOf(header), header.get('Label1')]).to.eql([
            shape,
            data,
            [z, y, x],
            'second',
          ]);
          expect(header.get('Axes') ?? 'ZYX').to.equal(axes);
        },
      ),
      { seed: 1, numRuns: 60 },
    ));

  it('follows the part that is picked', async () => {
    const path = scratchPath('a.tif');
    const header = { Axes: 'CYX', Label0: 'a', Label1: 'b', ChannelName0: 'DAPI', ChannelName1: 'GFP' };
    await writeImage(path, [[[1, 2]], [[3, 4]]], { header });
    expect((await readImage(path, { channel: 1 })).header.cards).to.eql([
      { keyword: 'Label0', value: 'b' },
      { keyword: 'ChannelName0', value: 'GFP' },
    ]);
  });
});

describe('a file in a format that is not read', () => {
  for (const [start, words] of [
    [`${'\0'.repeat(128)}DICM`, /DICOM.*dcm2pnm/],
    ['BZh91AY&SY', /bzip2.*bunzip2/],
    ['P1\n2 3\n0 1\n1 0\n1 1\n', /PBM.*pamdepth/],
    ['ZISRAWFILE\0', /CZI.*bfconvert/],
    ['PK\x03\x04', /npz.*unzip/],
  ] as const) {
    it(`is refused by name: ${words.source.split('.')[0]}`, async () => {
      expect(await decodeImage(Buffer.from(start, 'latin1')).catch(String)).to.match(words);
    });
  }
});
