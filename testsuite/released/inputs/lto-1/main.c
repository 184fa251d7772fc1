struct box { long width, height, depth; };
long area(long, long), volume(struct box);
int main(int argc, char **argv) { return area(argc, 6) != 6 || volume((struct box){2, 3, argc + 3}) != 24; }
