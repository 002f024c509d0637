//! The shapes of modes, as VTU files and pictures.

use helmdg_engine::Solution;
use helmdg_plot::Figure;

use super::picture::{PICTURE_BYTES, Raster, SlicePlane};
use super::vtu;
use crate::error::RunError;
use crate::folder::{Folder, is_numbered, numbered};
use crate::sections::convention::Convention;

const STEM: &str = "mode";
/// Unless the case decides, only so many modes get files.
const MOST_SHAPES: usize = 100;
/// The most pictures on the page.
const MOST_PICTURES: usize = 36;

pub(crate) fn is_shape_file(name: &str) -> bool {
    is_numbered(name, STEM, "vtu") || is_numbered(name, STEM, "png")
}

pub(crate) struct ShapeFiles<const D: usize> {
    /// How many modes get files.
    pub most: usize,
    /// For the page.
    pub pictures: Vec<Figure>,
    convention: Convention,
    slice: SlicePlane,
    raster: Option<Raster<D>>,
}

impl<const D: usize> ShapeFiles<D> {
    /// About what writing takes.
    pub const BYTES: usize = PICTURE_BYTES;

    pub(super) fn new(is_wanted: Option<bool>, slice: SlicePlane, convention: Convention) -> Self {
        let most = is_wanted.map_or(MOST_SHAPES, |is_wanted| if is_wanted { usize::MAX } else { 0 });
        Self { most, pictures: Vec::new(), convention, slice, raster: None }
    }

    /// Writes the files of one of `count` modes, and returns their names.
    pub fn write(
        &mut self,
        folder: &Folder,
        shape: &Solution<D>,
        index: usize,
        count: usize,
        label: &str,
    ) -> Result<Vec<String>, RunError> {
        let [vtu, png] = ["vtu", "png"].map(|extension| numbered(STEM, index, count, extension));
        folder.write(&vtu, |out| vtu::write(out, shape, self.convention))?;
        let raster = self.raster.take().map_or_else(|| Raster::new(shape, Some(self.slice), &[]), Ok)?;
        let picture = self.raster.insert(raster).picture(shape, self.convention, label)?;
        folder.write_bytes(&png, &picture)?;
        if self.pictures.len() < MOST_PICTURES {
            self.pictures.push(Figure::png(picture).caption(format!("{vtu}: {label}")));
        }
        Ok(vec![vtu, png])
    }
}
