package lower

// The CRC packages build their tables on first use, and call assembly through package variables.
var checksumModels = merge(
	each("hash/crc32", "MakeTable", makesTable),
	each("hash/crc32", "New", func(m *modeller) {
		digest := m.make(m.pointerTo("hash/crc32", "digest"))
		m.store(m.member(digest, "tab"), m.args[0])
		m.results[0] = m.box(digest)
	}),
	each("hash/crc32", "update", reads(1), reads(2)),
	each("hash/crc32", "ChecksumIEEE", reads(0)),
	each("hash/crc64", "MakeTable", makesTable),
	each("hash/crc64", "update", reads(1), reads(2)),
)

// makesTable returns a new table, or for a common polynomial the package's own.
func makesTable(m *modeller) {
	t := m.results[0].typ
	m.results[0] = m.either(m.make(t), m.frozen(t))
}

const fips = "crypto/internal/fips140"

// digestModels cover the cryptographic hashes. The state of each holds no reference.
func digestModels() table {
	t := merge(
		each("crypto/md5", "New", newDigest("crypto/md5", "digest")),
		each("crypto/sha1", "New", newDigest("crypto/sha1", "digest")),
		each("crypto/sha256", "New New224", newDigest(fips+"/sha256", "Digest")),
		each("crypto/sha512", "New New384 New512_224 New512_256", newDigest(fips+"/sha512", "Digest")),
		each("crypto/sha3", "New224 New256 New384 New512", allocates(0)),

		each("crypto/md5", "Sum", reads(0)),
		each("crypto/sha1", "Sum", reads(0)),
		each("crypto/sha256", "Sum224 Sum256", reads(0)),
		each("crypto/sha512", "Sum384 Sum512 Sum512_224 Sum512_256", reads(0)),
		each("crypto/sha3", "Sum224 Sum256 Sum384 Sum512", reads(0)),
		each("crypto/sha3", "SumSHAKE128 SumSHAKE256", reads(0), allocates(0)),

		each("crypto/hmac", "New", newHMAC),
		each("crypto/subtle", "ConstantTimeCompare", reads(0), reads(1)),
		each(fips, "RecordNonApproved"), // a flag of the goroutine that programs cannot read
	)
	for owner, looks := range map[string]step{
		"(*crypto/md5.digest)":          reads(0),
		"(*crypto/sha1.digest)":         reads(0),
		"(*" + fips + "/sha256.Digest)": reads(0),
		"(*" + fips + "/sha512.Digest)": reads(0),
		"(*crypto/sha3.SHA3)":           updates(0), // every method initializes a zero value
	} {
		t = merge(t,
			each(owner, "Size BlockSize", looks),
			each(owner, "Reset", updates(0)),
			each(owner, "Write", updates(0), reads(1), newError(1)),
			each(owner, "Sum", looks, appendsTo(0, 1)),
			each(owner, "MarshalBinary", looks, allocates(0), newError(1)),
			each(owner, "AppendBinary", looks, appendsTo(0, 1), newError(1)),
			each(owner, "UnmarshalBinary", updates(0), reads(1), newError(0)),
		)
	}
	return t
}

// newDigest returns a new value of an internal type. GOFIPS140 can move that to another package,
// and the result is then the world's.
func newDigest(path, name string) step {
	return func(m *modeller) {
		if t := m.pointerTo(path, name); t != nil {
			m.results[0] = m.box(m.make(t))
		}
	}
}

// newHMAC makes two hashes and feeds them the key. The methods of the result come from source.
func newHMAC(m *modeller) {
	t := m.pointerTo(fips+"/hmac", "HMAC")
	if t == nil {
		opaque[0](m)
		return
	}
	mac, key, pad := m.make(t), m.args[1], m.make(bytesType)
	m.read(key)
	m.store(m.member(mac, "ipad"), pad)
	m.store(m.member(mac, "opad"), m.make(bytesType))
	for _, name := range []string{"outer", "inner"} {
		var h value
		m.repeat(func() { h, _ = m.invoke(m.args[0], "", anyType) })
		m.store(m.member(mac, name), h)
		m.repeat(func() {
			m.try(h, "BlockSize", nil)
			m.try(h, "Write", errorType, m.either(key, pad))
			m.read(m.try(h, "Sum", bytesType, m.zero(bytesType)))
		})
	}
	m.results[0] = m.box(mac)
}
