// Trees that are updated in place by recursion, each beside the twin that is no tree.
package main

import "fmt"

func churn(x uint64) uint64 {
	for range 200 {
		x = (x ^ x>>29 + 1) * 0x9e3779b97f4a7c15
	}
	return x
}

type tree[T any] struct {
	parent, left, right *tree[T]
	key, x              uint64
	data                []uint64
}

func build[T any](parent *tree[T], depth uint64) *tree[T] {
	if depth == 0 {
		return nil
	}
	n := &tree[T]{parent: parent, key: depth, data: make([]uint64, 2)}
	n.left, n.right = build(n, depth-1), build(n, depth-1)
	return n
}

func (n *tree[T]) sum(depth int) uint64 {
	if n == nil || depth == 0 {
		return 1
	}
	return (n.left.sum(depth-1)*31+n.x+n.data[0])*33 + n.right.sum(depth-1)
}

func down(n *tree[[1]int]) {
	if n == nil {
		return
	}
	if n.parent != nil {
		n.x += n.parent.key
	}
	n.data[0] = churn(n.x)
	//par:task // want static ssg
	down(n.left)
	down(n.right)
}

func mirror(n *tree[[2]int], path uint64) {
	if n == nil {
		return
	}
	n.x, n.left, n.right = churn(path), n.right, n.left
	//par:task // want static ssg
	mirror(n.left, 2*path)
	mirror(n.right, 2*path+1)
}

func up(n *tree[[3]int], path uint64) {
	if n == nil {
		return
	}
	if n.parent != nil {
		n.parent.x = churn(n.parent.x + path)
	}
	//par:task // want sequential
	up(n.left, 2*path)
	up(n.right, 2*path+1)
}

func cousins(n *tree[[4]int], path uint64) {
	if n == nil {
		return
	}
	n.x = churn(n.x + path)
	//par:task // want sequential
	cousins(n.left, 2*path)
	cousins(n.right, 2*path+1)
}

// In a ring no node is shared, but the right subtree is also below the left one.
func circle(n *tree[[5]int], path uint64) {
	if n == nil || path > 500 {
		return
	}
	n.x = churn(n.x + path)
	//par:task // want sequential
	circle(n.left, 2*path)
	circle(n.right, 2*path+1)
}

func sharedData(n *tree[[6]int], path uint64) {
	if n == nil {
		return
	}
	n.data[0] = churn(n.data[0] + path)
	//par:task // want sequential
	sharedData(n.left, 2*path)
	sharedData(n.right, 2*path+1)
}

type search struct {
	left, right *search
	key         uint64
}

func insert(n *search, key uint64) *search {
	switch {
	case n == nil:
		return &search{key: key}
	case key < n.key:
		n.left = insert(n.left, key)
	default:
		n.right = insert(n.right, key)
	}
	return n
}

func (n *search) rehash() uint64 {
	if n == nil {
		return 0
	}
	n.key = churn(n.key)
	//par:task // want static ssg
	a := n.left.rehash()
	b := n.right.rehash()
	return a*31 + b + n.key
}

// A bush has any number of children.
type bush[T any] struct {
	kids   []*bush[T]
	parent *bush[T]
	x      uint64
}

func grow[T any](depth uint64) *bush[T] {
	n := &bush[T]{x: depth}
	for range depth {
		kid := grow[T](depth - 1)
		kid.parent, n.kids = n, append(n.kids, kid)
	}
	return n
}

func children(n *bush[[1]int]) {
	n.x = churn(n.x)
	//par:task // want guarded ssg tail
	for _, kid := range n.kids {
		children(kid)
		n.x = n.x*31 + kid.x
	}
}

func nephew(n *bush[[2]int], path uint64) {
	n.x = churn(n.x + path)
	//par:task // want sequential
	for i, kid := range n.kids {
		nephew(kid, path*8+uint64(i))
	}
}

func oneArray(n *bush[[3]int], path uint64) {
	n.x = churn(n.x + path)
	//par:task // want sequential
	for i, kid := range n.kids {
		oneArray(kid, path*8+uint64(i))
	}
}

func copied(n *bush[[4]int], path uint64) {
	n.x = churn(n.x + path)
	//par:task // want sequential
	for i, kid := range n.kids {
		copied(kid, path*8+uint64(i))
	}
}

func throughAppend(n *bush[[5]int], path uint64) {
	n.x = churn(n.x + path)
	//par:task // want sequential
	for i, kid := range n.kids {
		throughAppend(kid, path*8+uint64(i))
	}
}

func bushes() {
	b1, b2, b3, b4, b5 := grow[[1]int](4), grow[[2]int](4), grow[[3]int](4), grow[[4]int](4), grow[[5]int](4)
	b2.kids = append(b2.kids, b2.kids[0].kids[1])
	b3.kids[1].kids = b3.kids[0].kids[1:]
	copy(b4.kids[1].kids, b4.kids[0].kids)
	b5.kids[1].kids[0] = append(b5.kids[0].kids, nil)[2]
	children(b1)
	nephew(b2, 1)
	oneArray(b3, 1)
	copied(b4, 1)
	throughAppend(b5, 1)
	fmt.Println(b1.x, b2.kids[4].x, b3.kids[1].kids[0].x, b4.kids[1].kids[0].x, b5.kids[1].kids[0].x)
}

type quad[T any] struct {
	kids [4]*quad[T]
	x    uint64
}

func divide[T any](depth int) *quad[T] {
	if depth == 0 {
		return nil
	}
	n := &quad[T]{}
	for i := range n.kids {
		n.kids[i] = divide[T](depth - 1)
	}
	return n
}

func quadrants(n *quad[[1]int], path uint64) {
	if n == nil {
		return
	}
	n.x = churn(path)
	//par:task // want guarded ssg
	for i := range n.kids {
		quadrants(n.kids[i], path*4+uint64(i))
	}
}

func sharedQuadrants(n *quad[[2]int], path uint64) {
	if n == nil {
		return
	}
	n.x = churn(n.x + path)
	//par:task // want sequential
	for i, kid := range n.kids {
		sharedQuadrants(kid, path*4+uint64(i))
	}
}

func stirAll[T any](n *tree[T]) {
	if n != nil {
		n.x = churn(n.x)
		stirAll(n.left)
		stirAll(n.right)
	}
}

// One variable stands for all elements of an array, so it is the top of no tree.
func arrayOfTops(tops [2]*tree[[7]int]) {
	//par:task // want inspected
	for _, n := range tops {
		stirAll(n.left)
	}
	left := func(tops [2]*tree[[7]int]) { stirAll(tops[0].left) }
	right := func(tops [2]*tree[[7]int]) { stirAll(tops[1].right) }
	//par:task // want sequential
	left(tops)
	right(tops)
}

func quads() {
	t := build[[7]int](nil, 5)
	t.right = t.left
	arrayOfTops([2]*tree[[7]int]{t, t})
	fmt.Println(t.sum(9))

	q1, q2 := divide[[1]int](4), divide[[2]int](4)
	q2.kids[1].kids = q2.kids[0].kids
	quadrants(q1, 1)
	sharedQuadrants(q2, 1)
	fmt.Println(q1.kids[3].kids[2].x, q2.kids[1].kids[2].x)
}

func main() {
	bushes()
	quads()

	t1, t2, t3 := build[[1]int](nil, 6), build[[2]int](nil, 6), build[[3]int](nil, 6)
	down(t1)
	mirror(t2, 1)
	up(t3, 1)
	fmt.Println(t1.sum(9), t2.sum(9), t3.sum(9))

	t4, t5, t6 := build[[4]int](nil, 6), build[[5]int](nil, 4), build[[6]int](nil, 6)
	t4.right.left = t4.left.right
	t5.left.left = t5
	t6.right.data = t6.left.left.data[:1]
	cousins(t4, 1)
	circle(t5, 1)
	sharedData(t6, 1)
	fmt.Println(t4.sum(9), t5.sum(9), t6.sum(9))

	var root *search
	for k := range uint64(100) {
		root = insert(root, churn(k))
	}
	fmt.Println(root.rehash())
}
