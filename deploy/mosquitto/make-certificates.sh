#!/bin/sh
# A private certificate authority, and the broker's certificate from it.
# Run it again to renew the certificate: the authority is kept, so the points need no change.
set -eu

if [ $# -lt 3 ]; then
    echo "Usage: $0 AUTHORITY_DIR BROKER_DIR HOST_OR_ADDRESS..." >&2
    exit 2
fi
authority=$1 broker=$2
shift 2

names=
for name in "$@"; do
    case $name in
        '' | *[!A-Za-z0-9.:-]*) echo "Not a host name or an address: $name" >&2; exit 2 ;;
        *:*) kind=IP ;;
        *[!0-9.]*) kind=DNS ;;
        *) kind=IP ;;
    esac
    names="${names:+$names,}$kind:$name"
done

umask 077
mkdir -p "$authority" "$broker"
new_key="-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"

if [ ! -f "$authority/ca.key" ]; then
    openssl req -x509 $new_key -days 7300 -subj "/CN=aeronoise authority" \
        -addext "keyUsage=critical,keyCertSign,cRLSign" \
        -keyout "$authority/ca.key" -out "$authority/ca.crt"
    chmod 644 "$authority/ca.crt"
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cat > "$work/extensions" <<END
subjectAltName=$names
basicConstraints=CA:FALSE
extendedKeyUsage=serverAuth
authorityKeyIdentifier=keyid
END
openssl req $new_key -subj "/CN=aeronoise broker" -keyout "$work/server.key" -out "$work/request"
openssl x509 -req -in "$work/request" -days 825 -extfile "$work/extensions" \
    -CA "$authority/ca.crt" -CAkey "$authority/ca.key" -CAcreateserial -out "$work/server.crt"
cp "$work/server.key" "$work/server.crt" "$broker/"
if [ "$(id -u)" = 0 ]; then
    chown --reference="$broker" "$broker/server.key" "$broker/server.crt"
fi
echo "The certificate is good for 825 days. Give $authority/ca.crt to the station and to every point."
