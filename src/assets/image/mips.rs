//! Resizes one layer by plain averaging of the stored values.

use std::ops::Range;

use glam::Vec4;

use super::Texels;

/// Each new texel is the mean of those that it covers, so odd sizes lose no row or column.
pub fn resize(layer: &[u8], texels: Texels, from: (u32, u32), to: (u32, u32)) -> Vec<u8> {
    let columns = spans(from.0, to.0);
    let row_size = from.0 as usize * texels.size();
    let mut resized = Vec::with_capacity(to.0 as usize * to.1 as usize * texels.size());
    // The sums of each channel of each column, over the rows that the new row covers.
    let mut sums = vec![[0.0; 4]; from.0 as usize];
    for rows in spans(from.1, to.1) {
        sums.fill([0.0; 4]);
        for row in layer[rows.start * row_size..rows.end * row_size].chunks_exact(row_size) {
            add_row(&mut sums, row, texels);
        }
        for span in &columns {
            let mut total = [0.0; 4];
            for sum in &sums[span.start..span.end] {
                add(&mut total, *sum);
            }
            let count = (span.len() * rows.len()) as f32;
            let byte = |channel: usize| (total[channel] / count + 0.5) as u8;
            match texels {
                Texels::Rgba8 => resized.extend_from_slice(&[byte(0), byte(1), byte(2), byte(3)]),
                _ => {
                    let mut texel = [0; 16];
                    texels.write(Vec4::from(total) / count, &mut texel);
                    resized.extend_from_slice(&texel[..texels.size()]);
                }
            }
        }
    }
    resized
}

fn add_row(sums: &mut [[f32; 4]], row: &[u8], texels: Texels) {
    match texels {
        Texels::Rgba8 => {
            for (sum, &[red, green, blue, alpha]) in sums.iter_mut().zip(row.as_chunks().0) {
                add(sum, [red as f32, green as f32, blue as f32, alpha as f32]);
            }
        }
        _ => {
            for (sum, texel) in sums.iter_mut().zip(row.chunks_exact(texels.size())) {
                add(sum, texels.read(texel).to_array());
            }
        }
    }
}

fn add(sum: &mut [f32; 4], texel: [f32; 4]) {
    *sum = [sum[0] + texel[0], sum[1] + texel[1], sum[2] + texel[2], sum[3] + texel[3]];
}

/// The old texels under each new one, along one axis. There is always at least one.
fn spans(from: u32, to: u32) -> Vec<Range<usize>> {
    let edge = |at: usize| at * from as usize / to as usize;
    (0..to as usize).map(|at| edge(at)..edge(at + 1).max(edge(at) + 1)).collect()
}
