// Formats that are not read, so that each can be refused by its name.
import { unreadable } from '../image/notices';

const BIO_FORMATS = "convert it to OME-TIFF with Bio-Formats' bfconvert, or in Fiji";
const IMAGE_MAGICK = 'convert it to TIFF or PNG, as ImageMagick does';
const unpackWith = (program: string): string => `unpack it with ${program}`;
const saveWith = (reader: string): string => `read it with ${reader}, and save the array with numpy.save`;

/** The name, how the file starts when it is read as Latin-1, and the remedy. */
/* eslint-disable no-control-regex -- signatures are binary. */
const FOREIGN: readonly [string, RegExp, string][] = [
  ['DICOM', /^.{128}DICM/s, `convert it with "dcm2pnm +on2" of DCMTK, or ${saveWith('pydicom')}`],
  ['bzip2', /^BZh[1-9]1AY&SY/, unpackWith('bunzip2')],
  ['xz', /^\xfd7zXZ\0/, unpackWith('unxz')],
  ['Zstandard', /^\x28\xb5\x2f\xfd/, unpackWith('unzstd')],
  ['Unix compress (.Z)', /^\x1f\x9d/, unpackWith('uncompress')],
  ['ZIP, as .npz and .xlsx are', /^PK\x03\x04/, `${unpackWith('unzip')}, or save a sheet as CSV`],
  ['PBM, a bitmap', /^P[14]\s*(#|\s\d)/, 'convert it to PGM with "pamdepth 255" of Netpbm'],
  ['PAM', /^P7\s/, 'convert it with pamtotiff of Netpbm'],
  ['PFM', /^P[Ff]\s+\d+\s+\d+\s/, IMAGE_MAGICK],
  ['MATLAB', /^MATLAB \d\.\d MAT-file/, saveWith('scipy.io.loadmat or h5py')],
  ['HDF5', /^\x89HDF\r\n/, saveWith('h5py')],
  ['ASDF', /^#ASDF \d/, saveWith('asdf')],
  ['XISF', /^XISF0100/, 'save it as FITS in PixInsight or Siril'],
  ['SER', /^LUCAM-RECORDER/, 'convert it to FITS in Siril'],
  ['Zeiss CZI', /^ZISRAWFILE/, BIO_FORMATS],
  ['Nikon ND2', /^\xda\xce\xbe\x0a/, BIO_FORMATS],
  ['Leica LIF', /^\x70\0\0\0.{4}\x2a/s, BIO_FORMATS],
  [
    'a compound document, as OIB, ZVI and XLS are',
    /^\xd0\xcf\x11\xe0/,
    `${BIO_FORMATS}, or save a sheet as CSV`,
  ],
  ['DeltaVision', /^.{96}(\xa0\xc0|\xc0\xa0)/s, BIO_FORMATS],
  ['MRC', /^.{208}MAP[ \0]/s, BIO_FORMATS],
  ['NIfTI', /^.{344}n[+i]1\0/s, saveWith('nibabel')],
  ['NRRD', /^NRRD000\d/, BIO_FORMATS],
  ['GIF', /^GIF8[79]a/, IMAGE_MAGICK],
  ['BMP', /^BM.{4}\0{4}/s, IMAGE_MAGICK],
  ['WebP', /^RIFF.{4}WEBP/s, IMAGE_MAGICK],
  ['JPEG 2000', /^(\0\0\0\x0cjP {2}|\xff\x4f\xff\x51)/, IMAGE_MAGICK],
  ['OpenEXR', /^\x76\x2f\x31\x01/, IMAGE_MAGICK],
  ['HEIF, CR3 or a video', /^\0.{3}ftyp/s, 'export it as TIFF'],
  ['PDF', /^%PDF-\d/, 'take its pictures out with pdfimages'],
];
/* eslint-enable no-control-regex */

/** Throws if a file that starts so is in a format that is known, and not read. */
export function refuseForeign(start: Uint8Array): void {
  const text = Buffer.from(start).toString('latin1');
  const [name, , remedy] = FOREIGN.find(([, signature]) => signature.test(text)) ?? [];
  if (name) throw unreadable`it is ${name}, which is not read; ${remedy}.`;
}
