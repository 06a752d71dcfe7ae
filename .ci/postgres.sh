# Starts a PostgreSQL server on loopback, with TLS and a password, for as long as the caller runs.
if ! compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq postgresql openssl >/dev/null
fi
server_tools=$(dirname "$(compgen -G '/usr/lib/postgresql/*/bin/initdb' | tail -n 1)")
server=$(mktemp -d)
# The server refuses to run as root.
as_owner() { if ((EUID == 0)); then (cd / && runuser -u postgres -- "$@"); else "$@"; fi; }
echo test >"$server/password"
# As in PostgreSQL's manual, which gives a certificate of version 1 with no alternative name.
openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=root -keyout "$server/root.key" -out "$server/root" 2>/dev/null
openssl req -newkey rsa:2048 -nodes -subj /CN=localhost -keyout "$server/key" 2>/dev/null |
    openssl x509 -req -CA "$server/root" -CAkey "$server/root.key" -set_serial 1 -out "$server/cert" 2>/dev/null
if ((EUID == 0)); then chown -R postgres "$server"; fi
port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
as_owner "$server_tools/initdb" -D "$server/data" -U test -A scram-sha-256 --pwfile "$server/password" -E UTF8 --no-locale >/dev/null
as_owner "$server_tools/pg_ctl" -D "$server/data" -l "$server/log" -w start -s \
    -o "-h 127.0.0.1 -p $port -k $server -c ssl=on -c ssl_key_file=$server/key -c ssl_cert_file=$server/cert -c ssl_ca_file=$server/root"
trap 'as_owner "$server_tools/pg_ctl" -D "$server/data" -m immediate -s stop; rm -rf "$server"' EXIT
export RDFHOM_POSTGRES="postgresql://test:test@127.0.0.1:$port/postgres"
