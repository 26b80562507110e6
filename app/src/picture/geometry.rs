//! Where the parts of a picture stand, in pixels.

pub(super) type Point = (f64, f64);

pub(super) struct Layout {
    /// The centre and size of each node.
    pub nodes: Vec<(Point, Point)>,
    pub edges: Vec<Route>,
}

impl Layout {
    /// The top left and bottom right corners.
    pub fn bounds(&self) -> (Point, Point) {
        let labels = self.edges.iter().filter_map(|route| route.label);
        let boxes = self.nodes.iter().copied().chain(labels);
        let corners =
            boxes.flat_map(|((x, y), (w, h))| [-0.5, 0.5].map(|k| (x + k * w, y + k * h)));
        let points =
            corners.chain(self.edges.iter().flat_map(|route| route.points.iter().copied()));
        let join = |(a, b): (Point, Point), (c, d): (Point, Point)| {
            ((a.0.min(c.0), a.1.min(c.1)), (b.0.max(d.0), b.1.max(d.1)))
        };
        points.map(|point| (point, point)).reduce(join).unwrap_or_default()
    }
}

pub(super) struct Route {
    /// From border to border.
    pub points: Vec<Point>,
    /// The centre and size of the label.
    pub label: Option<(Point, Point)>,
}
