struct box { long width, height, depth; };
long area(long width, long height) { return width * height; }
long volume(struct box box) { return box.width * box.height * box.depth; }
