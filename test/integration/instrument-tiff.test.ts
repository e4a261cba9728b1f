import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readImage, voxelSizeOf } from '../../lib/io';
import { runCommand } from '../support/command';
import { runPython } from '../support/python';
import { scratchFolder } from '../support/scratch';

const PRELUDE = `
import json, os, struct, sys, numpy as np, tifffile
from tifffile import imwrite, TiffFile, TiffWriter
os.chdir(json.load(sys.stdin))
`;

const MAKE = `
def numbered(*shape, first=0):
    return (first + np.arange(np.prod(shape))).reshape(shape + (1, 1)).astype('u2') * np.ones((6, 7), 'u2')
def pages(name, data, description=None, **options):
    with TiffWriter(name) as out:
        for i, page in enumerate(data.reshape((-1,) + data.shape[-2:])):
            out.write(page, description=None if i else description, metadata=None, **({} if i else options))
def retag(name, old, new, value=None):
    with TiffFile(name) as file: at = file.pages[0].tags[old].offset
    with open(name, 'r+b') as file:
        file.seek(at); file.write(struct.pack('<H', new))
        if value: file.seek(at + 8); file.write(struct.pack('<H', value))
def replace_strip(name, strip):
    with TiffFile(name) as file: tags = file.pages[0].tags
    with open(name, 'r+b') as file:
        end = file.seek(0, 2); file.write(strip)
        for code, value in (273, end), (279, len(strip)):
            file.seek(tags[code].offset + 2); file.write(struct.pack('<HII', 4, 1, value))

slices_first = 'ImageJ=1.49h\\nchannels=2\\nslices=3\\norder=zct'
pages('order.tif', numbered(2, 3), slices_first)
imwrite('two.ome.tif', numbered(2, 3), metadata={'axes': 'CZYX'}, photometric='minisblack', extratags=[(271, 's', 0, 'ImageJ=1.49h\\nchannels=2\\nslices=3', True)])
retag('two.ome.tif', 271, 270)
with TiffWriter('positions.ome.tif') as out:
    for first in 0, 100: out.write(numbered(2, 3, first=first), metadata={'axes': 'CZYX'}, photometric='minisblack')

# Micro-Manager's own index, with the positions taken in turn. It starts where the first directory was.
pages('index.tif', numbered(6))
with TiffFile('index.tif') as file: offsets = [page.offset for page in file.pages]
data = bytearray(open('index.tif', 'rb').read())
data += bytes(len(data) % 2)
offsets[0] = len(data)
data += data[8:8 + 6 + 12 * data[8]]
data[4:16] = struct.pack('<III', offsets[0], 54773648, len(data))
data += struct.pack('<II', 3453623, 6) + b''.join(struct.pack('<5I', 0, 0, i // 2, i % 2, at) for i, at in enumerate(offsets))
open('index.tif', 'wb').write(data)

imwrite('predictor.tif', np.zeros((1, 6), 'u1'), metadata=None, extratags=[(316, 'H', 1, 2, True)])
retag('predictor.tif', 316, 317); retag('predictor.tif', 259, 259, 32773); replace_strip('predictor.tif', bytes([251, 10]))

# Every pixel is a literal, so the table grows by one entry each and the codes widen twice.
values, bits, count = [i * 7 % 251 for i in range(1200)], 256, 9
for i, code in enumerate(values + [257]):
    bits |= code << count
    count += max(9, (257 + i).bit_length())
imwrite('old-lzw.tif', np.zeros((30, 40), 'u1'), metadata=None)
retag('old-lzw.tif', 259, 259, 5); replace_strip('old-lzw.tif', bits.to_bytes(count // 8 + 1, 'little'))

for name, below in ('preview-above.tif', 1), ('preview-before.tif', None):
    with TiffWriter(name) as out:
        out.write(np.zeros((2, 3), 'u2'), subfiletype=1, subifds=below, metadata=None)
        out.write(numbered(1, first=9)[0], metadata=None)
pages('slice.tif', numbered(1), 'ImageJ=1.11a\\nimages=5\\nslices=5')
imwrite('whole.tif', numbered(5), imagej=True, truncate=True, metadata={'axes': 'ZYX'})
noise = np.random.default_rng(1).poisson(100, (5, 16, 16)).astype('u2')
imwrite('voxels.ome.tif', noise, metadata={'axes': 'ZYX', 'PhysicalSizeX': 100, 'PhysicalSizeXUnit': 'nm', 'PhysicalSizeY': 0.1, 'PhysicalSizeZ': 0.3, 'Channel': {'Name': 'a<µ'}})
imwrite('film.tif', noise, imagej=True, resolution=(4, 4), metadata={'axes': 'TYX', 'unit': 'um', 'finterval': 2, 'Labels': list('abcdé')})
imwrite('white.tif', noise[0], photometric='miniswhite')
from PIL import Image
print(json.dumps(np.array(Image.open('old-lzw.tif')).ravel().tolist()))
`;

describe("a microscope's TIFF file", () => {
  const folder = scratchFolder();
  const read = (name: string, options = {}) => readImage(join(folder, name), options);
  const planesOf = async (name: string, options = {}) => {
    const { image } = await read(name, options);
    return Array.from({ length: image.shape[0] }, (_, plane) => image.get(plane, 0, 0));
  };
  const restored = (input: string, output: string, code: string) => {
    const { status, stderr } = runCommand(
      ['restore', input, '--fwhm', '2', '--iterations', '2', '-o', output],
      folder,
    );
    expect(status, stderr).to.equal(0);
    return runPython(`${PRELUDE}\nfile = TiffFile('${output}')\nprint(json.dumps(${code}))`, folder);
  };
  let byLibtiff: number[];
  before(() => void (byLibtiff = runPython(PRELUDE + MAKE, folder)));

  it("is read in Micro-Manager's order, and by the first of two descriptions", async () => {
    for (const name of ['order.tif', 'two.ome.tif'])
      expect(await planesOf(name, { channel: 1 })).to.eql([3, 4, 5]);
  });

  it('has a series for each stage position', async () => {
    expect(await planesOf('positions.ome.tif', { channel: 0, series: 1 })).to.eql([100, 101, 102]);
    expect((await read('positions.ome.tif', { channel: 0 })).warnings.join()).to.contain('2 series');
    expect(await planesOf('index.tif', { series: 1 })).to.eql([1, 3, 5]);
    expect(await read('index.tif', { series: 2 }).catch(String)).to.contain('series must be from 0 to 1');
  });

  it('is read as libtiff reads a stale predictor and old-style LZW', async () => {
    expect([...(await read('predictor.tif')).image.data]).to.eql([10, 10, 10, 10, 10, 10]);
    expect([...(await read('old-lzw.tif')).image.data]).to.eql(byLibtiff);
    expect(byLibtiff[1199]).to.equal((1199 * 7) % 251);
  });

  it('gives its picture, and not its preview', async () => {
    for (const name of ['preview-above.tif', 'preview-before.tif'])
      expect((await read(name)).image.shape).to.eql([6, 7]);
  });

  it('gives a slice that was cut from a stack, but not a stack that was cut short', async () => {
    const { image, warnings } = await read('slice.tif');
    expect([image.shape, warnings.length]).to.eql([[6, 7], 1]);
    expect(await planesOf('whole.tif')).to.eql([0, 1, 2, 3, 4]);
    writeFileSync(join(folder, 'short.tif'), readFileSync(join(folder, 'whole.tif')).subarray(0, -200));
    expect(await read('short.tif').catch(String)).to.contain('truncated');
  });

  it('keeps its voxel size and channel name, as OME or for ImageJ', async () => {
    expect(voxelSizeOf((await read('voxels.ome.tif')).header)).to.eql([0.3, 0.1, 0.1]);
    const pixels = restored(
      'voxels.ome.tif',
      'out.ome.tif',
      "tifffile.xml2dict(file.ome_metadata)['OME']['Image']['Pixels']",
    );
    expect(pixels).to.include({ PhysicalSizeX: 0.1, PhysicalSizeY: 0.1, PhysicalSizeZ: 0.3, SizeZ: 5 });
    expect(pixels.Channel.Name).to.equal('a<µ');
    const [imagej, [over, under]] = restored(
      'voxels.ome.tif',
      'out.tif',
      "[file.imagej_metadata, file.pages[0].tags['XResolution'].value]",
    );
    expect([imagej.spacing, imagej.unit, imagej.slices, over / under]).to.eql([0.3, 'um', 5, 10]);
  });

  it('keeps its time axis and its labels', () => {
    const [axes, imagej] = restored(
      'film.tif',
      'film-out.tif',
      '[file.series[0].axes, file.imagej_metadata]',
    );
    expect([axes, imagej.finterval, imagej.Labels.join('')]).to.eql(['TYX', 2, 'abcdé']);
    const [omeAxes, xml] = restored('film.tif', 'film.ome.tif', '[file.series[0].axes, file.ome_metadata]');
    expect(omeAxes).to.equal('TYX');
    expect(xml).to.contain('PhysicalSizeX="0.25"').and.contain('TimeIncrement="2"');
  });

  it('still shows zero as white', () => {
    expect(restored('white.tif', 'white-out.tif', 'file.pages[0].photometric.name')).to.equal('MINISWHITE');
  });
});
