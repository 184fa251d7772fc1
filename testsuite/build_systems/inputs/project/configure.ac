AC_INIT([numbers], [1])
AM_INIT_AUTOMAKE([foreign])
AC_PROG_CC
AM_PROG_AR
LT_INIT
AC_CHECK_SIZEOF([long])
AC_CHECK_FUNCS([strdup no_such_function])
AC_CHECK_HEADERS([no_such_header.h])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
