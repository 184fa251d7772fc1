/* Lua: runs a script, which finds the second argument in its variable `smaller`. */
#include "driver.h"
#include "lauxlib.h"
#include "lualib.h"

int main(int argc, char **argv) {
    CHECK(argc == 3);
    lua_State *lua = luaL_newstate();
    luaL_openlibs(lua);
    lua_pushinteger(lua, atoi(argv[2]));
    lua_setglobal(lua, "smaller");
    if (luaL_dofile(lua, argv[1])) {
        fprintf(stderr, "error: %s\n", lua_tostring(lua, -1));
        return 1;
    }
    lua_close(lua);
    return 0;
}
