import { expect } from 'chai';
import { plotOrthogonal } from '../../lib/plot';
import { expectRefusal } from '../support/assertions';
import { imageOf, withPixels } from '../support/images';

const volume = withPixels(
  imageOf([5, 20, 40], () => 0),
  [0, 3, 7, 900],
  [2, 10, 20, 10],
);
const sizesIn = (svg: string) =>
  Array.from(svg.matchAll(/<image [^>]*width="(\d+)" height="(\d+)"/g), (match) => match.slice(1).join('×'));

describe('plotOrthogonal', () => {
  it('draws each view in true proportions', () => {
    expect(
      sizesIn(plotOrthogonal(volume, { voxelSize: [0.3, 0.1, 0.1], size: 200, colourBar: false }).svg()),
    ).to.eql(['200×100', '200×75', '100×75']);
  });

  it('draws as a projection what a section through the brightest voxel shows', () => {
    const lone = withPixels(volume, [2, 10, 20, 0]);
    const picturesOf = (options) =>
      plotOrthogonal(lone, { range: [0, 900], colourBar: false, ...options })
        .svg()
        .match(/data:image[^"]*/g);
    expect(picturesOf({ projection: true }))
      .to.eql(picturesOf({ at: [0, 3, 7] }))
      .and.not.to.eql(picturesOf({}));
  });

  it('refuses a place outside, and volumes that differ', () => {
    expectRefusal(() => plotOrthogonal(volume, { at: [5, 0, 0] }), 'at must lie inside');
    expectRefusal(() => plotOrthogonal([{ image: volume }, { image: volume.hi(2) }]), 'volumes[1]');
  });
});
