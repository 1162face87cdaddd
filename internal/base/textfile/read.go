// Package textfile turns the files that people save into UTF-8 text with LF
// line ends, and makes their text safe to print.
//
// Its errors leave out the file's path, which callers know and show themselves.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// Read returns the text of an ordinary file of at most limit bytes, decoded as by Decode.
func Read(path string, limit int64, encoding string) (text string, err error) {
	data, err := readBytes(path, limit)
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	if err != nil {
		return "", err
	}
	return Decode(data, encoding)
}

func readBytes(path string, limit int64) ([]byte, error) {
	// Look before opening, as opening a pipe waits for a writer.
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("this is a folder, not a file")
	case !info.Mode().IsRegular():
		return nil, errors.New("this is a pipe, socket or device, not an ordinary file")
	case info.Size() > limit:
		return nil, tooLarge(limit)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()

	// The file may have grown since it was measured.
	data := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := data.ReadFrom(io.LimitReader(file, max(limit, limit+1))); err != nil {
		return nil, err
	}
	if int64(data.Len()) > limit {
		return nil, tooLarge(limit)
	}
	return data.Bytes(), nil
}

func tooLarge(limit int64) error {
	const mebibyte = 1 << 20
	if limit >= mebibyte && limit%mebibyte == 0 {
		return fmt.Errorf("the file is larger than the limit of %d MiB", limit/mebibyte)
	}
	return fmt.Errorf("the file is larger than the limit of %d bytes", limit)
}
