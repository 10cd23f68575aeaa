#!/bin/sh
# Add --watch to have changes served without a restart.
rm -f out/nginx/nginx.pid # One that is left from an earlier start may name another process.
exec tmpltr "$@" --exec nginx -p out/nginx -c nginx.conf -e stderr -g 'daemon off;'
