# A server on this machine makes the same objects as a local build.
# needs: distcc distccd python3
. "$HERE/inputs/common.sh"
# Started by root, the server becomes another user, who must be able to run the compiler.
chmod 755 .
cp "$(command -v psicc)" psicc
echo "$PWD/psicc" > allowed
port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
DISTCC_CMDLIST=$PWD/allowed distccd --daemon --no-detach --listen 127.0.0.1 --allow 127.0.0.1 --port $port --jobs 1 --log-stderr &
trap "kill $!" EXIT
for _ in $(seq 1000); do (: > /dev/tcp/127.0.0.1/$port) 2> /dev/null && break || sleep 0.1; done

export DISTCC_HOSTS=127.0.0.1:$port DISTCC_FALLBACK=0 DISTCC_DIR=$PWD
for unit in base answer main; do
    psicc -O2 -c $unit.c -o local.o
    distcc "$PWD/psicc" -O2 -c $unit.c -o remote.o
    cmp local.o remote.o
done
