// A large array of bytes.
// grows: 2000 -O2
unsigned char data[] = {
    $far % 251,
};
