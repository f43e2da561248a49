//! What was seen of each item, and what could have been.

mod cells;
pub(crate) mod mixed_lives;
pub(crate) mod observations;
pub(crate) mod rounding;
pub(crate) mod sampler;
pub(crate) mod source;
pub(crate) mod timeline;
pub(crate) mod windows;

use rounding::Rounding;
use timeline::Timeline;
use windows::Windows;

/// What could have been seen of each item of a sample. The default hides nothing.
#[derive(Clone, Debug, Default)]
pub struct Recording {
    /// The items that have windows of their own.
    pub own: Windows,
    /// The window that all the others share.
    pub timeline: Timeline,
    /// The number of failures in every sample. The test stops at the last of them; or, if its
    /// timeline ends it, the samples are those that had so many by then.
    pub failures: Option<usize>,
    /// How a failure that was watched is written down.
    pub rounding: Option<Rounding>,
}

impl Recording {
    /// A test that is watched until so many items have failed.
    pub fn stopped_at_count(failures: usize) -> Recording {
        Recording { failures: Some(failures), ..Recording::default() }
    }

    /// Whether all the items share one window, in which every failure is seen as it happens.
    pub(crate) fn is_watched(&self) -> bool {
        self.own.size() == 0 && self.timeline.is_watched()
    }
}
