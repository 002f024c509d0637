//! Line plots and field pictures as SVG and PNG, with no system library.
