/*! The focalfmt viewer. Its SHA-256 is from @noble/hashes:

The MIT License (MIT)

Copyright (c) 2022 Paul Miller (https://paulmillr.com)

Permission is hereby granted, free of charge, to any person obtaining a copy
of this software and associated documentation files (the “Software”), to deal
in the Software without restriction, including without limitation the rights
to use, copy, modify, merge, publish, distribute, sublicense, and/or sell
copies of the Software, and to permit persons to whom the Software is
furnished to do so, subject to the following conditions:

The above copyright notice and this permission notice shall be included in
all copies or substantial portions of the Software.

THE SOFTWARE IS PROVIDED “AS IS”, WITHOUT WARRANTY OF ANY KIND, EXPRESS OR
IMPLIED, INCLUDING BUT NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY,
FITNESS FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT. IN NO EVENT SHALL THE
AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER
LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM,
OUT OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN
THE SOFTWARE.*/
"use strict";(()=>{var K=class extends Error{constructor(r,n,o){super(`${r}: ${n==="/"?"the file":n} ${o}`);this.rule=r;this.member=n}rule;member;name="FormatError"};function y(t,e,r,n){if(!t)throw new K(e,r,n)}var $=Number.POSITIVE_INFINITY,Wr=1e5;function E(t,e){y(t,"structure","/",`has a malformed ${e}`)}var F=class{constructor(e){this.bytes=e}bytes;at=0;get left(){return this.bytes.length-this.at}take(e,r=1){
E(e<=this.left,"field, which runs past its end");let n=this.at;return this.at=Math.min(n+Math.ceil(e/r)*r,this.bytes.length),this.bytes.subarray(n,n+e)}skip(e){return this.take(e),this}uint(e){let r=this.
take(e).reduceRight((n,o)=>n*256+o,0);return r>=2**64?$:r}uints(e,r){return Array.from({length:e},()=>this.uint(r))}expect(e,r){let n=String.fromCharCode(...this.take(4));return E(n===e&&this.uint(1)===
r,`${e} structure`),this}},ge=class{constructor(e){this.bytes=e}bytes;ends=new Map;structures=0;peek(e,r){return E(e+r<=this.bytes.length,"address, outside the file"),new F(this.bytes.subarray(e,e+r))}claim(e,r){
let n=this.peek(e,r);return E(!this.ends.has(e),"structure, which is used twice"),this.ends.set(e,e+r),this.count(),n}count(){this.checkCount(++this.structures)}checkCount(e){y(e<=Wr,"file-size","/","\
has too many HDF5 structures")}checkOverlaps(){let e=0;for(let[r,n]of[...this.ends].sort(([o],[s])=>o-s))E(r>=e,"structure, which overlaps another"),e=n}},Xr=256;function q(t){return new TextDecoder().
decode(t.subarray(0,Xr)).split("\0")[0]}function D(t){return t.reduce((e,r)=>e*r,1)}var B={dataspace:1,linkInfo:2,datatype:3,fillValue:5,link:6,externalFiles:7,layout:8,filters:11,attribute:12,continuation:16,symbolTable:17},P={gzip:1,shuffle:2,fletcher32:3},Kr=[P.shuffle,P.gzip,P.fletcher32],
$r=2,qr=32,Yr={4:"31,23,8,23,127",8:"63,52,11,52,1023"},ce=class{messages=[];constructor(e,r){let n=e.claim(r,16);E(n.uint(1)===1,"object header");let o=n.skip(1).uint(2),s=[e.claim(r+16,n.skip(4).uint(
4))];for(let i of s)for(;i.left;){e.count();let[a,c,l]=[i.uint(2),i.uint(2),i.uint(1)];E(c%8===0&&!(l&$r),"message");let h=i.skip(3).take(c);if(this.messages.push({kind:a,body:h}),a===B.continuation){
let u=new F(h);s.push(e.claim(u.uint(8),u.uint(8)))}}E(this.messages.length===o,"object header")}all(e){return this.messages.filter(r=>r.kind===e).map(({body:r})=>new F(r))}one(e){let r=this.all(e);return E(
r.length<=1,"object header, which repeats a message"),r[0]}};function ye(t){let[e,r,n]=[t.uint(1)&15,t.uint(3),t.uint(4)],o=()=>!(r&1)&&t.uint(2)===0&&t.uint(2)===8*n,s="other";if(e===0&&[1,2,4,8].includes(
n)&&o())s=`${r&8?"int":"uint"}${8*n}`;else if(e===1&&(r&112)===32&&o()){let[i,a,c,l]=t.uints(4,1),h=[r>>8,i,a,l,t.uint(4)];c===0&&h.join()===Yr[n]&&(s=`float${8*n}`)}else e===3?s="text":e===9&&(r&15)===
1&&(s="variable text");return{name:s,size:n}}function we(t){let[e,r,n]=t.uints(3,1);E(e===1&&r<=qr,"dataspace");let o=t.skip(5).uints(r,8);return{shape:o,isFixed:!(n&1)||o.every(s=>s===t.uint(8))}}function mt(t,e,r){
if(!t)return[];let[n,o]=t.uints(2,1);E(n===1,"filter list"),t.skip(6);let s=Kr;return Array.from({length:o},()=>{let[i,a,,c]=t.uints(4,2);y(s.includes(i),"filters",e,"uses a filter that is not allowed\
 there"),s=s.slice(s.indexOf(i)+1),t.take(a,8);let l=new F(t.take(4*c,8));return E(i!==P.shuffle||l.uint(4)===r,"shuffle filter"),i})}function bt(t,e,r){let n=new Map;for(let o of e.all(B.attribute)){let[s,i]=o.uints(2,1);E(s>=1&&s<=3&&(s===1||!i),"attribute");let a=o.uints(3,2);s===3&&o.skip(1);let[c,l,h]=a.map(f=>o.take(f,s===1?8:
1));if(!r.includes(q(c)))continue;E(!n.has(q(c)),"object header, which repeats an attribute");let u=we(new F(h)).shape.length===0;n.set(q(c),u?Jr(t,new F(l),o):{type:"other"})}return n}function Jr(t,e,r){
let{name:n,size:o}=ye(e),s=r.take(o);if(n.endsWith("text"))return{type:"text",value:q(n==="text"?s:Qr(t,new F(s))).replace(/ +$/,"")};if(n.startsWith("float")){let c=new DataView(s.buffer,s.byteOffset);
return{type:"real",value:o===4?c.getFloat32(0,!0):c.getFloat64(0,!0)}}if(n==="other")return{type:"other"};let i=s.reduceRight((c,l)=>(c<<8n)+BigInt(l),0n);return{type:"integer",value:Number(n.startsWith(
"int")?BigInt.asIntN(8*o,i):i)}}function Qr(t,e){let[r,n,o]=[e.uint(4),e.uint(8),e.uint(4)];if(!r)return new Uint8Array;let s=t.peek(n,16).expect("GCOL",1).skip(3).uint(8),i=t.peek(n,s).skip(16);for(let a=1;;a++){
t.checkCount(a);let c=i.uint(2);E(c,"global heap");let l=i.take(i.skip(6).uint(8),8);if(c===o)return new F(l).take(r)}}var ve={group:0,chunks:1},We=24;function Se(t,e,r,n){let o=[],s=[{address:e}];for(let i of s){let a=t.peek(i.address,We).expect("TREE",r),[c,l]=[a.uint(1),a.uint(2)];E(c===(i.level??c),"B-tree");let h=We+
l*(n+8)+n,u=t.claim(i.address,h).skip(We);for(let f=0;f<l;f++){let[p,m]=[new F(u.take(n)),u.uint(8)];c?s.push({address:m,level:c-1}):o.push({key:p,address:m})}t.checkCount(s.length+o.length)}return o}var le={compact:0,contiguous:1,chunked:2,virtual:3};function xt(t,e,r){y(!e.one(B.externalFiles),"external-storage",r,"is kept in another file");let[n,o,s]=[B.layout,B.datatype,B.dataspace].map(d=>e.one(
d));E(n&&o&&s,"dataset");let[i,a]=n.uints(2,1);y(a!==le.virtual,"virtual",r,"is a virtual dataset"),E(i===3&&a<=le.chunked,"layout"),E((e.one(B.fillValue)?.uint(1)??2)===2,"fill value");let c=ye(o),{shape:l,
isFixed:h}=we(s),u=mt(e.one(B.filters),r,c.size),f={name:r,type:c,shape:l,isPlain:h&&a!==le.compact};if(a===le.chunked)return{...f,...Zr(t,n,f,u)};E(!u.length,"dataset, which has filters but no chunks");
let p=a===le.contiguous?n.uint(8):$;if(p===$)return{...f,chunks:[]};let{bytes:m}=t.claim(p,n.uint(8));return E(m.length===D(l)*c.size,"contiguous dataset"),{...f,chunks:[{origin:l.map(()=>0),bytes:m,filters:[]}]}}
function Zr(t,e,{shape:r,type:n},o){let s=e.uint(1)-1;E(s===r.length,"layout");let i=e.uint(8),a=e.uints(s,4);E(D(a)>0&&e.uint(4)===n.size,"layout");let c=i===$?[]:Se(t,i,ve.chunks,16+8*s),l=new Set,h=c.
map(({key:u,address:f})=>{let[p,m]=u.uints(2,4),d=u.uints(s,8),b=d.every((g,v)=>g<r[v]&&g%a[v]===0);E(b&&!l.has(d.join()),"chunk index"),l.add(d.join());let x=o.filter((g,v)=>!(m&1<<v));return{origin:d,
bytes:t.claim(f,p).bytes,filters:x}});return{chunkShape:a,chunks:h}}var wt=[137,72,68,70,13,10,26,10],gt=96,en=2**31,yt=40,tn=2;function rn(t){let e=wt.every((r,n)=>t[n]===r);y(e,"signature","/","is not a .fstk file")}var Ae=class{space;root;linked=new Set;constructor(e){
rn(e),y(e.length>=gt,"complete","/","is cut short");let r=new F(e).skip(wt.length),[n,,,,,o,s]=r.uints(8,1),[i,,a,c,,l]=r.skip(8).uints(6,8);y(!n&&o===8&&s===8&&!i&&c===$,"superblock","/","has another\
 HDF5 layout"),y(a<=en,"file-size","/","is larger than 2 GiB"),y(a<=e.length,"complete","/","is cut short"),this.space=new ge(e.subarray(0,a)),this.space.claim(0,gt),this.root=new ce(this.space,l),this.
linked.add(l)}attributes(e){return bt(this.space,this.root,e)}survey(){let e=new Map,r=[{group:this.root,owner:"/"}];for(let{group:n,owner:o}of r)for(let[s,i]of this.links(n,o)){let a=n===this.root?s:
o;y(!this.linked.has(i),"links",a,"is a second name for an object"),this.linked.add(i);let c=new ce(this.space,i),l=c.one(B.symbolTable)||c.one(B.linkInfo);l&&r.push({group:c,owner:a});let h=l?null:xt(
this.space,c,a);n===this.root&&e.set(s,h)}return this.space.checkOverlaps(),e}links(e,r){let n=e.one(B.symbolTable),o=e.one(B.linkInfo)||e.all(B.link).length;y(n&&!o,"links",r,"has links that are not \
in a symbol table");let[s,i]=n.uints(2,8),[a,,c]=this.space.claim(i,32).expect("HEAP",0).skip(3).uints(3,8),l=this.space.claim(c,a).bytes;return Se(this.space,s,ve.group,8).flatMap(({address:h})=>{let u=this.
space.peek(h,8).expect("SNOD",1).skip(1).uint(2),f=this.space.claim(h,8+u*yt).skip(8);return Array.from({length:u},()=>{this.space.count();let p=new F(f.take(yt)),[m,d]=p.uints(2,8);E(m<a,"link");let b=q(
l.subarray(m));return y(p.uint(4)!==tn,"links",b,"is a soft link"),[b,d]})})}};var nn=64*2**20,on=1032,vt=16384,St="has a chunk that does not unpack to its declared size";function At({name:t,type:e,shape:r,isPlain:n,chunkShape:o,chunks:s}){y(n,"storage",t,"is compact, or has a s\
hape that may grow");let i=o??r,a=D(i)*e.size;y(!o||a<=nn,"chunk-size",t,"has chunks of over 64 MiB");let c=D(r.map((h,u)=>Math.ceil(h/i[u])));y(s.length===c,"written",t,"is not wholly stored");let l=({
bytes:h,filters:u})=>h.length*(u.includes(P.gzip)?on:1)>=a;y(s.every(l),"chunk-data",t,St)}async function Et({name:t,type:e,shape:r,chunkShape:n,chunks:o}){let s=n??r,i=D(s)*e.size,a=new Uint8Array(D(
r)*e.size);for(let{origin:c,bytes:l,filters:h}of o){let u=h.includes(P.fletcher32)?l.subarray(0,-4):l;h.includes(P.gzip)&&(u=await sn(u,i)),y(u?.length===i,"chunk-data",t,St),h.includes(P.shuffle)&&(u=
an(u,e.size)),cn(u,s,c,a,r,e.size)}return a}async function sn(t,e){let r=0,o=new ReadableStream({pull(a){r<t.length?a.enqueue(t.slice(r,r+vt)):a.close(),r+=vt}}).pipeThrough(new DecompressionStream("d\
eflate")).getReader(),s=new Uint8Array(e),i=0;try{for(let a=await o.read();!a.done;a=await o.read())s.set(a.value,i),i+=a.value.length}catch{return await o.cancel().catch(()=>{}),null}return s.subarray(
0,i)}function an(t,e){if(e===1)return t;let r=new Uint8Array(t.length),n=0;for(let o=0;o<e;o++)for(let s=o;s<r.length;s+=e)r[s]=t[n++];return r}function cn(t,e,r,n,o,s){let i=u=>u.map((f,p)=>D(u.slice(
p+1))*s),[a,c]=[i(e),i(o)],l=o.length-1;for(;l>0&&e[l]===o[l];)l--;let h=(u,f,p)=>{let m=Math.min(e[u],o[u]-r[u]),d=p+r[u]*c[u];if(u===l)n.set(t.subarray(f,f+m*a[u]),d);else for(let b=0;b<m;b++)h(u+1,
f+b*a[u],d+b*c[u])};h(0,0,0)}function ln(t){return t instanceof Uint8Array||ArrayBuffer.isView(t)&&t.constructor.name==="Uint8Array"}function Q(t,...e){if(!ln(t))throw new Error("Uint8Array expected");if(e.length>0&&!e.includes(t.length))throw new Error("Uint8Array expected of length "+e+", got length="+t.length)}function Xe(t,e=!0){if(t.destroyed)throw new Error("Hash instance has been destroyed");if(e&&t.finished)throw new Error("Hash#digest() has already been called")}function _t(t,e){Q(t);let r=e.outputLen;
if(t.length<r)throw new Error("digestInto() expects output buffer of length at least "+r)}function he(...t){for(let e=0;e<t.length;e++)t[e].fill(0)}function _e(t){return new DataView(t.buffer,t.byteOffset,t.byteLength)}function L(t,e){return t<<32-e|t>>>e}var hn=typeof Uint8Array.from([]).toHex=="function"&&typeof Uint8Array.fromHex=="function",un=Array.from({length:256},(t,e)=>e.toString(16).padStart(2,"0"));function kt(t){if(Q(t),hn)return t.toHex();
let e="";for(let r=0;r<t.length;r++)e+=un[t[r]];return e}function fn(t){if(typeof t!="string")throw new Error("string expected");return new Uint8Array(new TextEncoder().encode(t))}function Ke(t){return typeof t=="string"&&(t=fn(t)),Q(t),t}function Tt(...t){let e=0;for(let n=0;n<t.length;n++){let o=t[n];Q(o),e+=o.length}let r=new Uint8Array(e);for(let n=0,o=0;n<t.length;n++){let s=t[n];r.set(s,o),o+=s.length}return r}var Ee=class{};function Mt(t){let e=n=>t().update(Ke(n)).digest(),r=t();return e.outputLen=r.outputLen,e.blockLen=r.blockLen,e.create=()=>t(),e}var z={sof0:192,sof1:193,soi:216,eoi:217,sos:218,app1:225,app2:226},dn=[196,200],pn=255,mn=2**21,$e=65519;function Ft(t,e){let r=s=>y(s,"jpeg",e,"is not a whole JPEG stream"),n=(s,i)=>t[s]===255&&t[s+
1]===i;r(n(0,z.soi)&&n(t.length-2,z.eoi));let o=[];for(let s=2;;){let[i,a]=[t[s+1],256*t[s+2]+t[s+3]],c=i>=192&&i<255&&(i<208||i>z.eoi);if(r(t[s]===255&&c&&a>=2&&o.length<pn),i===z.sos)return[...o,{marker:i,
bytes:t.subarray(s)}];o.push({marker:i,bytes:t.subarray(s,s+2+a)}),s+=2+a}}function ue(t,e){let r=Ft(t,e),n=r.filter(({marker:a})=>a>>4===12&&!dn.includes(a));y(n.length===1&&n[0].marker<=z.sof1,"jpeg",
e,"is not sequential");let[o,s]=[n[0].bytes,r[r.length-1].bytes],i=o[4]===8&&o[9]===3&&s[4]===3;return y(i,"jpeg",e,"does not have three interleaved components of 8 bits"),{height:256*o[5]+o[6],width:256*
o[7]+o[8]}}function qe(t,e=new Uint8Array){let r=Math.ceil(e.length/$e),n=Array.from({length:r},(c,l)=>{let h=e.subarray(l*$e,(l+1)*$e),u=h.length+16;return[Uint8Array.of(255,z.app2,u>>8,u&255),new TextEncoder().
encode("ICC_PROFILE\0"),Uint8Array.of(l+1,r),h]}),o=Ft(t,"/").filter(({marker:c})=>c!==z.app1&&c!==z.app2).map(({bytes:c})=>c),[s,...i]=o,a=Tt(t.subarray(0,2),s,...n.flat(),...i);return new Blob([a],{
type:"image/jpeg"})}async function Ye(t,e,r){let{width:n,height:o}=r,s=ue(t,e),a=s.width===n&&s.height===o?{}:{resizeWidth:n,resizeHeight:o},c=await createImageBitmap(qe(t),{...a,resizeQuality:"high"}).
catch(()=>{throw new K("jpeg",e,"does not decode")});try{let l=Math.min(o,Math.ceil(mn/n)),h=new OffscreenCanvas(n,l).getContext("2d",{willReadFrequently:!0});if(!h)throw new RangeError("no memory is \
left for a canvas");let u=new Uint8Array(3*n*o);for(let f=0,p=0;f<o;f+=l){h.clearRect(0,0,n,l),h.drawImage(c,0,-f);let m=h.getImageData(0,0,n,Math.min(l,o-f)).data;y(m[m.length-1],"jpeg",e,"does not d\
ecode");for(let d=0;d<m.length;d+=4)u[p++]=m[d],u[p++]=m[d+1],u[p++]=m[d+2]}return{width:n,height:o,data:u}}finally{c.close()}}function _(t,e,r){return Math.min(Math.max(t,e),r)}function Y({width:t,height:e},r,n=1/0){let o=Math.min(1,r/Math.max(t,e),Math.sqrt(n/(t*e))),s=i=>Math.max(1,Math.round(i*o));return{width:s(t),height:s(
e)}}function N(t,e){return Array.from({length:e},(r,n)=>{let[o,s]=[n*t/e,(n+1)*t/e],i=Math.floor(o),a=(c,l)=>(Math.min(s,i+l+1)-Math.max(o,i+l))/(s-o);return{first:i,shares:Array.from({length:Math.ceil(
s)-i},a)}})}function Je(t,e,r){let[n,o]=[t.data,e.data],s=n.length/t.height,i=s/t.width,a=o instanceof Float32Array?0:.5,c=N(t.width,e.width),l=new Float32Array(s),h=0;for(let u of N(t.height,e.height)){
l.fill(0);for(let f=0;f<u.shares.length;f++){let[p,m]=[(u.first+f)*s,u.shares[f]];if(r)for(let d=0;d<s;d++)l[d]+=m*r[n[p+d]];else for(let d=0;d<s;d++)l[d]+=m*n[p+d]}for(let{first:f,shares:p}of c)for(let m=0;m<
i;m++){let d=a;for(let b=0;b<p.length;b++)d+=p[b]*l[(f+b)*i+m];o[h++]=d}}return e}function Z(t,{width:e,height:r}){let{data:n}=t;if(e===t.width&&r===t.height&&n instanceof Uint8Array)return{width:e,height:r,
data:n};let s=n.length/(t.width*t.height),i={width:e,height:r,data:new Uint8Array(e*r*s)},a=n instanceof Uint16Array;return Je(t,i,a?new Float32Array(65536).map((c,l)=>l/257):void 0)}function k(t,e){let r=_(
Math.floor(e),0,t.length-2);return t[r]+(e-r)*(t[r+1]-t[r])}function fe({width:t,height:e}){return Math.ceil(t/16)*Math.ceil(e/16)}function ee(t){return{width:16*Math.min(t,64),height:16*Math.ceil(t/64)}}function It(t,e){let[r,n,o]=[t>>8,t>>4&15,t&15];return(16*
Math.floor(r/64)+n)*e.width+16*(r%64)+o}function G(t,{width:e,height:r},n){let o=Math.ceil(e/16);t.forEach((s,i)=>{let[a,c]=[16*(s%o),16*Math.floor(s/o)],[l,h]=[Math.min(16,e-a),Math.min(16,r-c)];for(let u=0;u<
h;u++)for(let f=0;f<l;f++)n((c+u)*e+a+f,(i*16+u)*16+f)})}function bn(t,e,r,n){if(typeof t.setBigUint64=="function")return t.setBigUint64(e,r,n);let o=BigInt(32),s=BigInt(4294967295),i=Number(r>>o&s),a=Number(r&s),c=n?4:0,l=n?0:4;t.setUint32(e+c,i,n),t.setUint32(
e+l,a,n)}function Bt(t,e,r){return t&e^~t&r}function Lt(t,e,r){return t&e^t&r^e&r}var ke=class extends Ee{constructor(e,r,n,o){super(),this.finished=!1,this.length=0,this.pos=0,this.destroyed=!1,this.
blockLen=e,this.outputLen=r,this.padOffset=n,this.isLE=o,this.buffer=new Uint8Array(e),this.view=_e(this.buffer)}update(e){Xe(this),e=Ke(e),Q(e);let{view:r,buffer:n,blockLen:o}=this,s=e.length;for(let i=0;i<
s;){let a=Math.min(o-this.pos,s-i);if(a===o){let c=_e(e);for(;o<=s-i;i+=o)this.process(c,i);continue}n.set(e.subarray(i,i+a),this.pos),this.pos+=a,i+=a,this.pos===o&&(this.process(r,0),this.pos=0)}return this.
length+=e.length,this.roundClean(),this}digestInto(e){Xe(this),_t(e,this),this.finished=!0;let{buffer:r,view:n,blockLen:o,isLE:s}=this,{pos:i}=this;r[i++]=128,he(this.buffer.subarray(i)),this.padOffset>
o-i&&(this.process(n,0),i=0);for(let u=i;u<o;u++)r[u]=0;bn(n,o-8,BigInt(this.length*8),s),this.process(n,0);let a=_e(e),c=this.outputLen;if(c%4)throw new Error("_sha2: outputLen should be aligned to 3\
2bit");let l=c/4,h=this.get();if(l>h.length)throw new Error("_sha2: outputLen bigger than state");for(let u=0;u<l;u++)a.setUint32(4*u,h[u],s)}digest(){let{buffer:e,outputLen:r}=this;this.digestInto(e);
let n=e.slice(0,r);return this.destroy(),n}_cloneInto(e){e||(e=new this.constructor),e.set(...this.get());let{blockLen:r,buffer:n,length:o,finished:s,destroyed:i,pos:a}=this;return e.destroyed=i,e.finished=
s,e.length=o,e.pos=a,o%r&&e.buffer.set(n),e}clone(){return this._cloneInto()}},O=Uint32Array.from([1779033703,3144134277,1013904242,2773480762,1359893119,2600822924,528734635,1541459225]);var xn=Uint32Array.from([1116352408,1899447441,3049323471,3921009573,961987163,1508970993,2453635748,2870763221,3624381080,310598401,607225278,1426881987,1925078388,2162078206,2614888103,3248222580,3835390401,
4022224774,264347078,604807628,770255983,1249150122,1555081692,1996064986,2554220882,2821834349,2952996808,3210313671,3336571891,3584528711,113926993,338241895,666307205,773529912,1294757372,1396182291,
1695183700,1986661051,2177026350,2456956037,2730485921,2820302411,3259730800,3345764771,3516065817,3600352804,4094571909,275423344,430227734,506948616,659060556,883997877,958139571,1322822218,1537002063,
1747873779,1955562222,2024104815,2227730452,2361852424,2428436474,2756734187,3204031479,3329325298]),H=new Uint32Array(64),Qe=class extends ke{constructor(e=32){super(64,e,8,!1),this.A=O[0]|0,this.B=O[1]|
0,this.C=O[2]|0,this.D=O[3]|0,this.E=O[4]|0,this.F=O[5]|0,this.G=O[6]|0,this.H=O[7]|0}get(){let{A:e,B:r,C:n,D:o,E:s,F:i,G:a,H:c}=this;return[e,r,n,o,s,i,a,c]}set(e,r,n,o,s,i,a,c){this.A=e|0,this.B=r|0,
this.C=n|0,this.D=o|0,this.E=s|0,this.F=i|0,this.G=a|0,this.H=c|0}process(e,r){for(let u=0;u<16;u++,r+=4)H[u]=e.getUint32(r,!1);for(let u=16;u<64;u++){let f=H[u-15],p=H[u-2],m=L(f,7)^L(f,18)^f>>>3,d=L(
p,17)^L(p,19)^p>>>10;H[u]=d+H[u-7]+m+H[u-16]|0}let{A:n,B:o,C:s,D:i,E:a,F:c,G:l,H:h}=this;for(let u=0;u<64;u++){let f=L(a,6)^L(a,11)^L(a,25),p=h+f+Bt(a,c,l)+xn[u]+H[u]|0,d=(L(n,2)^L(n,13)^L(n,22))+Lt(n,
o,s)|0;h=l,l=c,c=a,a=i+p|0,i=s,s=o,o=n,n=p+d|0}n=n+this.A|0,o=o+this.B|0,s=s+this.C|0,i=i+this.D|0,a=a+this.E|0,c=c+this.F|0,l=l+this.G|0,h=h+this.H|0,this.set(n,o,s,i,a,c,l,h)}roundClean(){he(H)}destroy(){
this.set(0,0,0,0,0,0,0,0),he(this.buffer)}};var Rt=Mt(()=>new Qe);var V={width:"integer",height:"integer",Pi_blades:"integer",Pi_rotation:"real"},Dt={F_I:"uint8 or uint16",I:"float32",Pi_radius:"float32",Pi_cats_eye:"float32",Pi_softness:"float32",response:"float32",
I_d_tiles:"uint32",I_d_cover:"uint8",I_d:"float32",F_Id:"uint8 or uint16",B_tiles:"uint32",B:"uint8",B_d_tiles:"uint32",B_d:"uint8",sources:"uint8",focus_distances:"float32",exif:"uint8",icc_profile:"\
uint8",thumbnail:"uint8"},Pt={I_d_matte_tiles:"uint32",I_d_matte:"uint8",grain:"float32",grain_size:"float32",view_focus:"float32",view_aperture:"float32",view_iris:"float32",view_highlights:"float32",
view_tilt:"float32"},Te={...Dt,...Pt},Me=Object.keys(Te),Ze={checksum:[...Object.keys(Dt),...Object.keys(V)],checksum_1_1:Object.keys(Pt)},Ot=[...Object.keys(V),...Object.keys(Ze)],Ct=["F_I","I","Pi_r\
adius","Pi_cats_eye","Pi_softness","response"];function Ut(t,e){return e==="float32"?new Float32Array(t.buffer):e==="uint32"?new Uint32Array(t.buffer):e==="uint16"?new Uint16Array(t.buffer):t}function zt(t,e,r){let n=new Map(r);for(let o of Object.keys(V)){let[s,i]=[e[o],V[o]==="real"],{buffer:a}=i?Float64Array.of(s):BigInt64Array.of(BigInt(s)),c=i?"float64":"int64";n.set(o,{type:c,shape:[
1],bytes:new Uint8Array(a)})}for(let[o,s]of Object.entries(Ze)){let i=[...n].filter(([l])=>s.includes(l)),a=t.get(o),c=i.length?a?.value===gn(i):!a;y(c,"checksum",o,a?"does not match, so the file is d\
amaged":"is missing")}}function gn(t){let e=Rt.create();for(let[r,{type:n,shape:o,bytes:s}]of t.sort(([i],[a])=>i<a?-1:1))e.update(new TextEncoder().encode(`${r} ${n} ${o.join(" ")}
`)).update(s);return kt(e.digest())}var Nt=2**20,et=["I_d","I_d_tiles","I_d_cover","F_Id"],Fe=["view_focus","view_aperture"],yn=[[et,[]],[["B_tiles","B"],[]],[["B_d_tiles","B_d"],et],[["I_d_matte_tiles","I_d_matte"],et],[["grain","grain\
_size"],[]],[Fe,[]],[["view_iris"],Fe],[["view_highlights"],Fe],[["view_tilt"],Fe]];function Gt(t){y(t.get("format")?.value==="fstk","format","format","is not fstk");let e=t.get("version"),r=e?.type===
"text"&&/^([1-9]\d{0,8}|0)\.\d{1,9}$/.exec(e.value);y(r,"version","version","is not of the form major.minor"),y(r[1]==="1","major-version","version",`is ${r[0]}, and this viewer reads 1.x`)}function Ht(t,e){
let r=i=>t.has(i)||e.has(i);for(let i of[...Object.keys(V),...Ct])y(r(i),"required",i,"is missing");for(let[i,a]of yn)if(i.some(r))for(let c of[...i,...a])y(r(c),"together",c,"is missing");let n=Object.
entries(V).map(([i,a])=>{let c=t.get(i);return y(c?.type===a,"type",i,`is not a scalar ${a} attribute`),[i,c.value]}),o=Me.filter(r).map(i=>{let a=e.get(i),c=a&&Te[i].split(" or ").includes(a.type.name);
return y(c,"type",i,`is not a dataset of little-endian ${Te[i]}`),[i,a.shape]}),s={...Object.fromEntries(n),shapes:Object.fromEntries(o)};vn(s);for(let[i,a]of Object.entries(Sn(s,e))){let c=s.shapes[i];
y(!c||wn(c,a),"shape",i,`has the shape (${c?.join(", ")})`)}return s}function wn(t,e){let r=(n,o)=>typeof n=="number"?t[o]===n:t[o]>=n[0]&&t[o]<=n[1];return t.length===e.length&&e.every(r)}function vn({
width:t,height:e,shapes:r}){for(let[a,c]of Object.entries({width:t,height:e}))y(c>=1&&c<=65500,"picture-size",a,"is not 1 to 65,500");y(t*e<=25e7,"picture-size","F_I","has over 250 million pixels");let[
n,o]=r.I,s=r.I.length===2&&n*o>=1&&n<=e&&o<=t;y(s&&n*o<=2**22,"grid-size","I","is no grid for this picture");let[i]=r.Pi_radius;y(i>=2&&i<=2e3,"slice-count","Pi_radius","is not for 2 to 2,000 slices")}
function Sn({width:t,height:e,shapes:r},n){let[o]=r.Pi_radius,s=[1,fe({width:r.I[1],height:r.I[0]})],i=l=>r[l]?.[0]??0,a=(l,h)=>r[l]?.length===1&&n.get(l)?.type.name==="uint8"?[[1,6*h.width*h.height+Nt]]:
[h.height,h.width,3],c=[[1,4*Nt]];return{F_I:a("F_I",{width:t,height:e}),Pi_radius:[o,o],Pi_cats_eye:[o,o],Pi_softness:[o,o],response:[[2,4096]],I_d_tiles:[s],I_d_cover:[i("I_d_tiles"),16,16],I_d:[i("\
I_d_tiles"),16,16],F_Id:a("F_Id",ee(i("I_d_tiles"))),B_tiles:[s],B:[i("B_tiles"),16,16,3],B_d_tiles:[s],B_d:[i("B_d_tiles"),16,16,3],sources:c,focus_distances:[o],exif:c,icc_profile:c,thumbnail:c,I_d_matte_tiles:[
[1,fe({width:t,height:e})]],I_d_matte:[i("I_d_matte_tiles"),16,16],grain:[[2,256]],grain_size:[1],view_focus:[[1,2e3],2],view_aperture:[1],view_iris:[2],view_highlights:[1],view_tilt:[4]}}var Ie=32,Be=16,de=1e4,tt=[0,5,6,7,8,9],An=1024,En=[["depth-range","I",-1e4,1e4],["depth-range","I_d",-1e4,1e4],["radius-range","Pi_radius",0,1024],["cats-eye-range","Pi_cats_eye",0,.9],["softness-ran\
ge","Pi_softness",0,1],["grain-range","grain",0,.25],["grain-size","grain_size",0,2],["view-aperture","view_aperture",0,Ie],["view-highlights","view_highlights",0,Be]];function C(t,e,r){for(let n=0;n<
t.length;n++)if(!(t[n]>=e&&t[n]<=r))return!1;return!0}function Vt(t){return t.every((e,r)=>!r||e>t[r-1])}function jt(t,e){for(let[c,l,h,u]of En){let f=`has a value outside ${h} to ${u}`;y(C(e[l]??[],h,
u),c,l,f)}let[r]=t.shapes.Pi_radius;_n(t,e.Pi_radius,r);let{response:n,focus_distances:o,sources:s}=e,i=n[0]===0&&n[n.length-1]===1;y(i&&Vt(n),"response","response","does not rise from 0 to 1"),kn(t,e);
let a=o?.every(c=>c>0)??!0;y(a,"focus-distances","focus_distances","has a value that is not above 0"),y(!s||Tn(s,r),"sources","sources","is not a name for each slice"),Mn(e,r),Fn(t,e)}function _n({Pi_blades:t,
Pi_rotation:e},r,n){for(let i=0;i<n;i++)y(r[i*n+i]===0,"radius-diagonal","Pi_radius","blurs what is in focus");let o=r.every((i,a)=>{let c=Math.sign(a%n-Math.floor(a/n));return i>=r[a+c*n]});y(o,"radi\
us-order","Pi_radius","shrinks away from the focus");let s=t===0||t%2===0&&C([t],4,16);y(s,"blades","Pi_blades","is not 0, or even from 4 to 16"),y(Math.abs(e)<=2*Math.PI,"rotation","Pi_rotation","is \
more than a turn")}function kn(t,e){let[r,n]=t.shapes.I;for(let o of["I_d_tiles","B_tiles","B_d_tiles","I_d_matte_tiles"]){let s=e[o]??new Uint32Array,i=fe(o==="I_d_matte_tiles"?t:{width:n,height:r});
y(C(s,0,i-1),"tile-range",o,"lists a tile that does not exist"),y(Vt(s),"tile-order",o,"does not increase")}}function Tn(t,e){try{let r=new TextDecoder("utf-8",{fatal:!0}).decode(t).split("\0",e+2);return r.
length===e+1&&!r[e]}catch{return!1}}function Mn({view_focus:t,view_iris:e,view_tilt:r},n){if(t){let s=t.every((i,a)=>a%2===0||i>=t[a-1])&&C(t,0,n-1);y(s,"view-focus","view_focus","has a range that is \
not within the slices")}if(e){let o=tt.includes(e[0])&&Math.abs(e[1])<=Math.fround(2*Math.PI);y(o,"view-iris","view_iris","is not an iris that a view may have")}if(r){let o=C(r.slice(0,2),0,1)&&C(r,-de,
de);y(o,"view-tilt","view_tilt","turns about a point outside, or is too steep")}}function Fn(t,e){let r=(o,s)=>{let i=e[o];t.shapes[o]?.length!==1||!(i instanceof Uint8Array)||y(s(ue(i,o)),"jpeg-size",
o,"is a JPEG of the wrong size")},n=o=>s=>s.width===o.width&&s.height===o.height;r("F_I",n(t)),r("F_Id",n(ee(e.I_d_tiles?.length??0))),r("thumbnail",({width:o,height:s})=>C([o,s],1,An))}var In=16384,Bn={phone:4096**2,computer:5760**2};function nt(){return matchMedia("(pointer: coarse)").matches}async function Wt(t){let e=new Ae(Ln(t));Gt(e.attributes(["format","version"]));let r=e.survey(),
n=e.attributes(Ot),o=Ht(n,r),s=Me.flatMap(l=>r.get(l)??[]);s.forEach(At);let i=new Map;for(let l of s){let{name:h,type:u,shape:f}=l;i.set(h,{type:u.name,shape:f,bytes:await Et(l)})}zt(n,o,i);let a=[...i].
map(([l,{bytes:h,type:u}])=>[l,Ut(h,u)]),c=Object.fromEntries(a);return jt(o,c),Rn(o,c)}function Ln(t){if(ArrayBuffer.isView(t))return new Uint8Array(t.buffer,t.byteOffset,t.byteLength);if(t?.byteLength===
void 0)throw new TypeError("read takes a file's ArrayBuffer");return new Uint8Array(t)}async function Rn(t,e){let{width:r,height:n,shapes:o}=t,{I_d_tiles:s,I_d_cover:i,I_d:a,F_Id:c,grain:l,grain_size:h}=e,
u=async(p,m,d)=>{let[b,x]=o[p]??[];return x===void 0?Ye(m,p,d):Z({width:x,height:b,data:m},d)};e.thumbnail&&await Ye(e.thumbnail,"thumbnail",ue(e.thumbnail,"thumbnail"));let f=Y(t,In,Bn[nt()?"phone":"\
computer"]);return{width:r,height:n,slices:o.Pi_radius[0],picture:await u("F_I",e.F_I,f),depth:{width:o.I[1],height:o.I[0],data:e.I},kernels:{radius:e.Pi_radius,catsEye:e.Pi_cats_eye,softness:e.Pi_softness,
blades:t.Pi_blades,rotation:t.Pi_rotation},response:e.response,dual:s&&i&&a&&c&&{tiles:s,cover:i,depth:a,colour:await u("F_Id",c,ee(s.length)),highlights:rt(e.B_d_tiles,e.B_d),matte:rt(e.I_d_matte_tiles,
e.I_d_matte)},highlights:rt(e.B_tiles,e.B),grain:l&&h&&{strength:l,size:h[0]},view:Dn(e),iccProfile:e.icc_profile}}function rt(t,e){return t&&e&&{tiles:t,values:e}}function Dn(t){let{view_focus:e,view_aperture:r,
view_iris:n,view_tilt:o}=t;if(!e||!r)return;let s=(i,a)=>[e[2*a],e[2*a+1]];return{focus:Array.from({length:e.length/2},s),aperture:r[0],iris:n&&[n[0],n[1]],highlights:t.view_highlights?.[0],tilt:o&&[o[0],
o[1],o[2],o[3]]}}var U=[0,1,2,3];for(;U[U.length-1]<=1024;)U.push(1.2*U[U.length-1]+.6);var Pn=.01;function me(t){let e=0;return r=>{if(r<t[e]||r>=t[e+1]){e=0;for(let n=t.length-1;n-e>1;){let o=e+n>>1;r<t[o]?n=o:e=o}}
return e+(r-t[e])/(t[e+1]-t[e])}}function te({slices:t,kernels:{radius:e}}){let r=new Float64Array(t);for(let n=1;n<t;n++){let o=(e[(n-1)*t+n]+e[n*t+n-1])/2;r[n]=r[n-1]+Math.max(o,Pn)}return r}var pe=class{constructor(e,r,n){
this.scene=e;this.focus=r;let o=this.column(e.kernels.radius,(i,a)=>Math.sign(i-a)),s=k(o,r);this.radii=o.map(i=>n*(i-s)),this.catsEye=this.column(e.kernels.catsEye),this.softness=this.column(e.kernels.
softness)}scene;focus;radii;catsEye;softness;shape(e){let{radii:r,scene:n}=this,o=r.findIndex(i=>e<0?i>e:i>=e),s=o?n.slices-1:0;return o>0&&(s=o-(r[o]-e)/(r[o]-r[o-1])),{catsEye:k(this.catsEye,s),softness:k(
this.softness,s)}}column(e,r=(n,o)=>1){let{slices:n}=this.scene,o=_(Math.floor(this.focus),0,n-2),s=this.focus-o;return Float64Array.from({length:n},(i,a)=>{let[c,l]=[o,o+1].map(h=>r(a,h)*e[a*n+h]);return c+
s*(l-c)})}};var Xt=new WeakMap;function re(t){let e=Xt.get(t)??On(t);return Xt.set(t,e),e}function On({depth:t,dual:e,slices:r}){let{width:n,height:o}=t,s=t.data.map(f=>_(f,0,r-1)),[i,a,c]=[s.slice(),s.slice(),new Uint8Array(
s.length)];e&&G(e.tiles,t,(f,p)=>{c[f]=e.cover[p],c[f]&&(i[f]=_(e.depth[p],0,r-1)),c[f]<128&&(a[f]=i[f])});let l=[];for(let f=0;f<o;f+=4)for(let p=0;p<n;p+=4)l.push(a[f*n+p]);let h=Float32Array.from(l).
sort(),u=f=>h[Math.floor(f*(h.length-1))];return{width:n,height:o,front:s,back:i,cover:c,most:a,span:[u(.01),u(.99)]}}var Cn=.06,Kt={share:.003,least:1.25},Un=.12,zn=.3,Le={sigma:.18,floor:.02,nearer:.1,samples:100};function De(t){let e=te(t),[r,n]=re(t).span.map(s=>k(e,s)),o=Math.max(n-r,e[e.length-1]/3);return _(.02*
Math.max(t.depth.width,t.depth.height)/o,1,16)}function qt(t,e,r){let n=re(t),{width:o,height:s,front:i,back:a,cover:c}=n,l=_(Math.floor(e),0,t.width-1),h=_(Math.floor(r),0,t.height-1),[u,f]=[(l+.5)*o/
t.width,(h+.5)*s/t.height],p=Math.max(Kt.share*Math.max(o,s),Kt.least),m=$t(n,u,f,p),d=Cn*(t.slices-1),b=Re(m,.5),x=({depth:I})=>I<b-d,g=I=>ot(I.filter(x))/ot(I),v=Math.floor(f)*o+Math.floor(u),S=c[v]>
0&&(Nn(t,l,h)??c[v])>=128,A={depth:(S?i:a)[v]},T=g(m)>=Un;return x(A)&&(S||T)?b=A.depth:T&&g($t(n,u,f,3*p))<zn&&(b=Re(m.filter(x),.5)),Re(m.filter(({depth:I})=>Math.abs(I-b)<=d),.5)}function Yt(t){let{
width:e,height:r,most:n}=re(t),o=n.reduce((d,b)=>Math.max(d,b))-n.reduce((d,b)=>Math.min(d,b)),s=Math.ceil(Math.max(e,r)/Le.samples),i=Math.round(r/10),a=(d,b)=>n[_(b,0,r-1)*e+_(d,0,e-1)],c=[];for(let d=Math.
min(s,r)>>1;d<r;d+=s)for(let b=Math.min(s,e)>>1;b<e;b+=s){let x=Math.hypot((b+.5)/e-.5,(d+.5)/r-.5)/Le.sigma,g=a(b,d),v=Math.min(a(b,d-i)-g,g-a(b,d+i)),S=v>0?v/(Le.floor*o):0;c.push({x:b,y:d,depth:g,weight:Math.
exp(-(x**2)/2)/(1+S**2)})}let l=Re(c,Le.nearer),h=(d,b)=>Math.abs(a(d,b)-l)<=o/20,u=[-s,0,s],f=c.filter(({x:d,y:b})=>h(d,b)).sort((d,b)=>b.weight-d.weight),{x:p,y:m}=f.find(({x:d,y:b})=>u.every(x=>u.every(
g=>h(d+g,b+x))))??f[0];return[(p+.5)*t.width/e,(m+.5)*t.height/r]}function $t(t,e,r,n){let{width:o,height:s,front:i,back:a,cover:c}=t,l=[],h=3*n;for(let u=Math.max(Math.floor(r-h),0);u<Math.min(r+h,s);u++)
for(let f=Math.max(Math.floor(e-h),0);f<Math.min(e+h,o);f++){let p=u*o+f,m=Math.exp(-((f+.5-e)**2+(u+.5-r)**2)/(2*n**2)),d=c[p]/255;d>0&&l.push({depth:i[p],weight:m*d}),d<1&&l.push({depth:a[p],weight:m*
(1-d)})}return l}function Nn({dual:t,width:e},r,n){let o=Math.floor(n/16)*Math.ceil(e/16)+Math.floor(r/16),s=t?.matte?.tiles.indexOf(o)??-1;return s<0?void 0:t?.matte?.values[(s*16+n%16)*16+r%16]}function ot(t){
return t.reduce((e,{weight:r})=>e+r,0)}function Re(t,e){let r=[...t].sort((o,s)=>o.depth-s.depth),n=e*ot(r);for(let{depth:o,weight:s}of r)if(n-=s,n<=0)return o;return r[r.length-1].depth}var Gn=200;function Jt(t){let e=new DataView(t.buffer,t.byteOffset,t.length),r=i=>String.fromCharCode(...t.subarray(i,i+4)),n=(i,a)=>Array.from({length:a},(c,l)=>e.getInt32(i+4*l)/65536),o=i=>{for(let a=0;a<
Math.min(e.getUint32(128),Gn);a++)if(r(132+12*a)===i)return e.getUint32(136+12*a);throw new RangeError(`no ${i}`)},s=i=>{if(r(i)==="para"){let l=e.getUint16(i+8);return Pe(l,n(i+12,[1,3,4,5,7][l]))}let a=e.
getUint32(i+8);if(r(i)!=="curv"||i+12+2*a>t.length)throw new RangeError("no curve");if(a<2)return Pe(0,[a?e.getUint16(i+12)/256:1]);let c=Array.from({length:a},(l,h)=>e.getUint16(i+12+2*h)/65535);return l=>k(
c,l*(a-1))};try{return r(16)!=="RGB "||r(20)!=="XYZ "?void 0:{curves:[..."rgb"].map(i=>s(o(`${i}TRC`))),primaries:[..."rgb"].map(i=>n(o(`${i}XYZ`)+8,3))}}catch{return}}function Pe(t,e){let[r,n=1,o=0,s=0,
i=0,a=0,c=0]=e;if(r===void 0)throw new RangeError("no curve");let l=h=>Math.max(n*h+o,0)**r;return t<3?h=>l(h)+s:h=>h>=i?l(h)+a:s*h+c}var st=256,Qt=.004,it=Pe(3,[2.4,1/1.055,.055/1.055,1/12.92,.04045]),Hn={srgb:[[3.1341,-1.6174,-.4907],[-.9788,1.9163,.0334],[.072,-.229,1.4054]],"display-p3":[[2.404,-.9899,-.3976],[-.8422,1.7989,.016],
[.0482,-.0974,1.274]]},ne={space:"srgb"};function Zt(t,e){let r=t&&Jt(t);if(!r)return ne;let n=h=>Hn[h].flatMap(([u,f,p])=>r.primaries.map(m=>u*m[0]+f*m[1]+p*m[2])),o=h=>h.every((u,f)=>Math.abs(u-(f%4?
0:1))<Qt),s=e&&!o(n("srgb"))?"display-p3":"srgb",i=h=>new Float32Array(4*st).map((u,f)=>Math.sqrt(h[f%4]?.((f>>2)/(st-1))??0)),[a,c]=[i(r.curves),i([it,it,it])];if(!a.every(Number.isFinite))return ne;
let l=n(s);return o(l)&&a.every((h,u)=>Math.abs(h-c[u])<Qt)?{space:s}:{space:s,conversion:{curves:{width:st,height:1,data:a},primaries:l}}}var er=[[252,248,190,88,12],[244,146,56,24,10],[178,48,82,112,38]];function tr(t){let{width:e,height:r,most:n,span:o}=re(t),[s,i]=o,a=new Uint8Array(3*n.length);return n.forEach((c,l)=>{let h=_((c-s)/
Math.max(i-s,1),0,1)*(er[0].length-1);for(let u=0;u<3;u++)a[3*l+u]=k(er[u],h)+.5}),{width:e,height:r,data:a}}var J=`// One triangle over the whole target.
layout(location = 0) in vec3 vertex;

void main() {
  gl_Position = vec4(vertex, 1.0);
}
`;var rr=`// What both kinds of step 8 do at the canvas's size, and the noise of step 9.
uniform sampler2D noise;

vec4 beside(sampler2D plane, float right, float down) {
  return textureLod(plane, (here() + vec2(right, down)) / targetSize, 0.0);
}

vec4 enlarged(sampler2D plane) {
  return beside(plane, 0.0, 0.0);
}

// Four taps between pixels make the filter (1, 2, 1) / 4 on both axes.
vec3 softened(sampler2D plane) {
  vec4 above = beside(plane, -0.5, -0.5) + beside(plane, 0.5, -0.5);
  return 0.25 * (above + beside(plane, -0.5, 0.5) + beside(plane, 0.5, 0.5)).rgb;
}

float noiseOf(float strength) {
  return strength > 0.0 ? strength * texelFetch(noise, ivec2(here()) & 511, 0).r : 0.0;
}
`;var nr=`// Outlines: the near side less the far side.
out vec4 contrast; // Delta, and c

vec4 nearSide(ivec2 pixel) {
  vec4 both = texelFetch(whole, pixel, 0);
  if (both.a == 0.0) return vec4(0.0);
  return both.a * vec4(both.rgb - (1.0 - both.a) * texelFetch(behind, pixel, 0).rgb, both.a);
}

void main() {
  vec4 sums = vec4(0.0), both = own(whole);
  ivec2 pixel;
  for (int i = 0; i < 9; i++) {
    if (neighbour(i, pixel)) sums += nearSide(pixel);
  }
  vec3 near = unmix(nearSide(ivec2(gl_FragCoord.xy)), sums, both.rgb);
  contrast = vec4(near - own(behind).rgb, both.a);
}
`;var or=`// Outlines: D0, at the canvas's size.
uniform sampler2D contrast, farSide, nearSide, covered, picture;
uniform sampler2D matte; // alpha where it is stored, and the share of the pixel where it is
uniform vec2 targetSize;
out vec4 detail; // in ten bits, with 511 for 0

void main() {
  vec2 at = gl_FragCoord.xy / targetSize;
  vec4 far = textureLod(farSide, at, 0.0), near = textureLod(nearSide, at, 0.0);
  vec3 d0 = vec3(0.0);
  if (near.a + far.a > 0.0) {
    vec4 delta = textureLod(contrast, at, 0.0);
    vec2 stored = texelFetch(matte, ivec2(gl_FragCoord.xy), 0).xy;
    float alpha = stored.x + (1.0 - stored.y) * delta.a;
    vec3 rest = texelFetch(picture, ivec2(gl_FragCoord.xy), 0).rgb - far.rgb - alpha * delta.rgb;
    d0 = mix(far.a, near.a, min(4.0 * alpha, 1.0)) * rest;
    d0 += alpha * near.rgb - textureLod(covered, at, 0.0).rgb;
  }
  detail = vec4((d0 + 1.0) * 511.0 / 1023.0, 1.0);
}
`;var sr=`// Outlines: the other terms on the grid.
uniform sampler2D contrast;
layout(location = 0) out vec4 farSide;  // Q, and K_far
layout(location = 1) out vec4 nearSide; // E, and K_near
layout(location = 2) out vec4 covered;  // c E, and the strength of the noise
layout(location = 3) out vec4 discs;    // the weights of D1 and D2, and g

const float NONE = 1e9;

vec4 shownBehind(ivec2 pixel) {
  vec4 delta = texelFetch(contrast, pixel, 0);
  vec3 light = texelFetch(view, pixel, 0).rgb;
  if (delta.a > 0.0) light -= delta.a * (texelFetch(behind, pixel, 0).rgb + delta.rgb);
  return (1.0 - delta.a) * vec4(light, 1.0 - delta.a);
}

// r_near and r_far.
vec2 radii() {
  vec2 near = vec2(NONE), far = vec2(NONE); // place and radius
  ivec2 pixel;
  for (int i = 0; i < 9; i++) {
    if (!neighbour(i, pixel)) continue;
    vec4 both = texelFetch(places, pixel, 0);
    bool hasBack = isDual(both);
    if (hasBack && both.x < near.x) near = both.xz;
    vec2 other = hasBack ? both.yw : both.xz;
    if (other.x < far.x && !(hasBack && texelFetch(whole, pixel, 0).a == 1.0)) far = other;
  }
  return abs(vec2(near.x < NONE ? near.y : far.y, far.x < NONE ? far.y : near.y));
}

void main() {
  vec4 shown = own(view), delta = own(contrast);
  vec3 g0 = own(behind).rgb, q = own(whole).rgb - delta.a * delta.rgb;
  vec2 both = radii();
  float r = min(both.x, both.y), r2 = r * r;

  float dim = clamp(1.0 - (grey(q) + 0.04) / (grey(shown.rgb) + 0.04), 0.0, 1.0);
  float kept = shown.a * exp(-r2 * r2 / pow(1.4, 4.0)) * max(1.0 - 2.0 * (1.0 - shown.a) * dim, 0.0);
  vec2 m = exp(-0.4 * enlargement * max(both * both - r2, 0.0));
  float halo = delta.a > 0.0 ? min(dot(abs(delta.rgb), vec3(1.0 / 0.9)), 1.0) : 0.0;

  vec3 lost = vec3(0.0);
  if (kept * m.x * (1.0 - m.y) > 1e-4) {
    vec4 sums = vec4(0.0);
    ivec2 pixel;
    for (int i = 0; i < 9; i++) {
      if (neighbour(i, pixel)) sums += shownBehind(pixel);
    }
    lost = (1.0 - m.y) * (g0 - unmix(shownBehind(ivec2(gl_FragCoord.xy)), sums, g0));
  }
  farSide = vec4(q, kept * m.y * (1.0 - (1.0 - m.x) * halo));
  nearSide = kept * m.x * vec4(delta.rgb + lost, 1.0);
  covered = vec4(delta.a * nearSide.rgb, noiseStrength(shown, r));
  float variance = enlargement * enlargement * r2 / 4.0;
  discs = vec4(clamp(vec2(2.0 * variance, 0.5 * variance - 0.25), 0.0, 1.0), kept, 0.0);
}
`;var ir=`// Outlines: the grid's view enlarged, with the detail blurred by a small disc.
uniform sampler2D view, covered, discs, detail;

// Both of the spec's filters make (1, 2, 3, 4, 3, 2, 1) / 16, which is four taps between pixels.
const vec4 OFFSETS = vec4(-7.0 / 3.0, -0.6, 0.6, 7.0 / 3.0);
const vec4 WEIGHTS = vec4(3.0, 5.0, 5.0, 3.0) / 16.0;

void main() {
  vec3 code = enlarged(view).rgb, disc = enlarged(discs).xyz;
  if (disc.z > 0.0) {
    vec3 d0 = texelFetch(detail, ivec2(here()), 0).rgb, d1 = d0, d2 = vec3(0.0);
    if (disc.x > 0.0) d1 = softened(detail);
    for (int y = 0; y < 4 && disc.y > 0.0; y++) {
      for (int x = 0; x < 4; x++) {
        d2 += WEIGHTS[x] * WEIGHTS[y] * beside(detail, OFFSETS[x], OFFSETS[y]).rgb;
      }
    }
    code += (d0 + disc.x * (d1 - d0) + disc.y * (d2 - d1)) * 1023.0 / 511.0 - 1.0;
  }
  show(code + noiseOf(enlarged(covered).a));
}
`;var oe=`// The places and signed radii of each pixel's front and back, as in places.ts.
uniform sampler2D places;

// A back that is not there has a place far before all others.
bool isDual(vec4 both) {
  return both.y > -1e3;
}

// The neighbourhood of this fragment's pixel has nine members, of which some may lie outside.
bool neighbour(int index, out ivec2 pixel) {
  pixel = ivec2(gl_FragCoord.xy) + ivec2(index % 3, index / 3) - 1;
  return pixel == clamp(pixel, ivec2(0), textureSize(places, 0) - 1);
}
`;var ar=`// Step 8 without a matte: its terms on the grid.
uniform bool restoresDetail;
layout(location = 0) out vec4 base;    // V - M V0, and M
layout(location = 1) out vec2 weights; // of the finest detail, and of the noise

void main() {
  vec4 shown = own(view);
  float radius = own(behind).a, r2 = radius * radius;
  float kept = restoresDetail ? shown.a * exp(-0.95 * r2) : 0.0;
  base = vec4(shown.rgb - kept * own(whole).rgb, kept);
  weights.x = enlargement > 1.0 ? shown.a * exp(-0.3 * enlargement * enlargement * r2) : kept;
  weights.y = noiseStrength(shown, radius);
}
`;var cr=`// Step 8 without a matte: the grid's view enlarged, with the picture's detail.
uniform sampler2D base, weights, picture;

void main() {
  vec4 view = enlarged(base);
  vec2 weight = enlarged(weights).xy;
  if (view.a + weight.x > 1e-3) {
    vec3 soft = softened(picture);
    view.rgb += view.a * soft + weight.x * (texelFetch(picture, ivec2(here()), 0).rgb - soft);
  }
  show(view.rgb + noiseOf(weight.y));
}
`;var Oe=`// From the picture's codes to the canvas's, as in colour.ts.
uniform bool convertsColour;
uniform sampler2D curves;
uniform mat3 primaries;
uniform vec2 targetSize;
out vec4 shown;

// This fragment's centre, from the top left.
vec2 here() {
  return vec2(gl_FragCoord.x, targetSize.y - gl_FragCoord.y);
}

void show(vec3 code) {
  if (convertsColour) {
    vec3 own = vec3(lookUp(curves, code.r).r, lookUp(curves, code.g).g, lookUp(curves, code.b).b);
    vec3 linear = clamp(primaries * (own * own), 0.0, 1.0);
    code = mix(12.92 * linear, 1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, linear));
  }
  shown = vec4(code, 1.0);
}
`;var se=`// A table in one row of a texture, at a share from 0 to 1 of its length.
vec4 lookUp(sampler2D table, float share) {
  float entries = float(textureSize(table, 0).x);
  return textureLod(table, vec2((clamp(share, 0.0, 1.0) * (entries - 1.0) + 0.5) / entries, 0.5), 0.0);
}
`;var lr=`// What both kinds of step 8 read on the grid, and the strength of step 9.
uniform sampler2D view, whole, behind, grain;
uniform float enlargement; // s
uniform float grainSpread; // from a squared radius to how far blur thins the picture's own noise

vec4 own(sampler2D plane) {
  return texelFetch(plane, ivec2(gl_FragCoord.xy), 0);
}

float grey(vec3 code) {
  return dot(code, vec3(0.299, 0.587, 0.114));
}

float noiseStrength(vec4 shown, float radius) {
  float left = shown.a * shown.a / (1.0 + grainSpread * radius * radius);
  return lookUp(grain, grey(shown.rgb)).r * sqrt(max(0.64 - left, 0.0));
}

// From a pixel's own w x and w squared, and their sums over its neighbourhood.
vec3 unmix(vec4 pixel, vec4 sums, vec3 fallback) {
  vec3 around = (sums.rgb + 0.001 * fallback) / (sums.a + 0.001);
  return (pixel.rgb + 0.02 * around) / (pixel.a + 0.02);
}
`;var at=t=>({vertex:J,fragment:se+oe+lr+t}),ur=t=>({vertex:J,fragment:se+Oe+rr+t}),hr={terms:at(ar),view:ur(cr)},Ce={contrast:at(nr),terms:at(sr),detail:{vertex:J,fragment:or},view:ur(ir)};function fr(t,e,r){
let n=t.texture("base","RGBA16F",e),o=t.texture("weights","RG16F",e);t.draw({shaders:hr.terms,inputs:r,targets:[n,o]}),t.draw({shaders:hr.view,inputs:{...r,base:n,weights:o}})}function dr(t,e,r){let[n,
o,s,i]=["contrast","far side","near side","covered"].map(h=>t.texture(h,"RGBA16F",e)),a=t.texture("discs","RGBA8",e),c=t.texture("detail","RGB10_A2",t.canvas),l={...r,contrast:n,farSide:o,nearSide:s,covered:i,
discs:a,detail:c};t.draw({shaders:Ce.contrast,inputs:l,targets:[n]}),t.draw({shaders:Ce.terms,inputs:l,targets:[o,s,i,a]}),t.draw({shaders:Ce.detail,inputs:l,targets:[c]}),t.draw({shaders:Ce.view,inputs:l})}var to=.1,ro=5,pr=60,Ue=class{blades;normals;discScale;softest;rays;constructor(e,r){let[n,o]=r??[e.blades,e.rotation],s=Math.sqrt(n*Math.tan(Math.PI/n)/Math.PI),i=(a,c)=>Array.from({length:a},(l,h)=>c+
2*Math.PI*h/a);this.blades=n,this.normals=i(n,o).flatMap(a=>[s*Math.cos(a),s*Math.sin(a)]),this.discScale=r&&n?s*Math.cos(Math.PI/n):1,this.softest=r&&n?to:1,this.rays=i(pr,0).map(a=>[Math.cos(a),Math.
sin(a)]).map(([a,c])=>({x:a,y:c,polygon:this.polygon(a,c)}))}kernel({radius:e,softness:r}){return{radius:Math.sqrt(Math.max(e**2-.5,0)),edge:Math.hypot(1,Math.min(r,this.softest)*e)}}reach({radius:e,edge:r}){
return(e+r/2)/this.discScale}sum({radius:e,edge:r},n,o){if(e>ro){let[a,c]=[e-r/Math.sqrt(12),e+r/Math.sqrt(12)];return(this.area(a,n,o)+this.area(c,n,o))/2}let s=Math.floor(this.reach({radius:e,edge:r})),
i=0;for(let a=-s;a<=s;a++)for(let c=-s;c<=s;c++){let l=Math.sqrt(c*c+a*a+n*n+o*o+2*Math.abs(c*n+a*o));i+=_(.5+(e-Math.max(this.discScale*l,this.polygon(c,a)))/r,0,1)}return i}polygon(e,r){let n=0;for(let o=0;o<
this.normals.length;o+=2)n=Math.max(n,e*this.normals[o]+r*this.normals[o+1]);return n}area(e,r,n){let o=Math.max((e/this.discScale)**2-r*r-n*n,0),s=0;for(let{x:i,y:a,polygon:c}of this.rays){let l=Math.
abs(i*r+a*n);s+=Math.min(Math.sqrt(l*l+o)-l,e/c)**2}return Math.PI*s/pr}};var j=8,ie=2*U.length+4,no=-1e4,mr=U.map(t=>t**2);function br(t,e,r){let{width:n,height:o,back:s,frontDepth:i,backDepth:a}=e,c=new ct(t,r,n/t.depth.width),l=lt(t,r),h=Math.ceil(n/j),u=h*Math.ceil(o/j),
f=[],p=(b,x)=>{for(let g=Math.floor(b);g<b+1;g++)f[g+ie]??=new Uint8Array(u),f[g+ie][x]=1;return b},m=new Float32Array(4*n*o);for(let b=0,x=0;b<o;b++)for(let g=0;g<n;g++,x++){let v=4*x,S=Math.floor(b/
j)*h+Math.floor(g/j),A=(g+.5)/n,T=(b+.5)/o;m[v]=p(c.place(l(i[x],A,T)),S),m[v+1]=no,m[v+2]=c.radius,s[v+3]&&(m[v+1]=p(c.place(l(a[x],A,T)),S),m[v+3]=c.radius)}let d=(b,x)=>({...c.blurAt(x-ie),patches:b});
return{data:m,layers:f.flatMap(d),blurAt:b=>c.blurAt(b)}}function lt(t,{tilt:e}){let[r,n,o,s]=e??[0,0,0,0],i=te(t),[a,c]=[me(i),i[i.length-1]/(i.length-1)];return(l,h,u)=>{if(!e)return l;let f=o*(h-r)+
s*(u-n);return a(k(i,l)-f*c)}}var ct=class{radius=0;depth=Number.NaN;placed=0;rungOf=me(mr);ranges;constructor(e,{focus:r,aperture:n},o){this.ranges=r.map(([s,i])=>({near:s<i&&s===0?-1/0:s,far:s<i&&i===
e.slices-1?1/0:i,before:new pe(e,s,n*o),behind:new pe(e,i,n*o)}))}place(e){if(e===this.depth)return this.placed;let r=0,n=1/0;for(let s=0;s<this.ranges.length;s++){let{near:i,far:a,before:c,behind:l}=this.
ranges[s],h=0;e<i?h=k(c.radii,e):e>a&&(h=k(l.radii,e)),!(Math.abs(h)>=Math.abs(n))&&(r=s,n=h)}let o=Math.min(this.rungOf(n*n),U.length-1);return this.depth=e,this.radius=n,this.placed=Math.fround(r*ie+
Math.sign(n)*o),this.placed}blurAt(e){let r=Math.round(e/ie),n=e-r*ie,o=Math.sqrt(k(mr,Math.abs(n))),{before:s,behind:i}=this.ranges[r];return{place:e,rung:n,radius:o,...n<0?s.shape(-o):i.shape(o)}}};var oo=48,W=8,so=12;function io(t){let e=1;for(;t>e*Math.min(4+2*e,so);)e++;return e}function xr(t,e,r){let n=[[]],[o,s,i]=[0,0,0];for(let a of t){let c=io(a.radius),[l,h]=[Math.ceil(e.width/c),Math.ceil(
e.height/c)];o+l>r.width&&([o,s]=[0,i]),(s+h>r.height||n[n.length-1].length===oo)&&(n.push([]),[o,s,i]=[0,0,0]),n[n.length-1].push({layer:a,left:o,top:s,width:l,height:h,step:c}),o+=l,i=Math.max(i,s+h)}
return n}function gr(t,e,r,n){let[o,s]=[Math.ceil(t.width/W),Math.ceil(t.height/W)],i=(f,p)=>Array.from({length:Math.ceil(f/j)},(m,d)=>{let b=Math.floor(d*j*p/f)-r,x=Math.ceil((d+1)*j*p/f)+r;return[Math.
floor(Math.max(b,0)/W),Math.ceil(Math.min(x,p)/W)]}),[a,c]=[i(e.width,t.width),i(e.height,t.height)],l=new Uint8Array(o*s),{patches:h}=t.layer;for(let f=h.indexOf(1);f>=0;f=h.indexOf(1,f+1)){let[p,m]=a[f%
a.length],[d,b]=c[Math.floor(f/a.length)];for(let x=d;x<b;x++)for(let g=p;g<m;g++)l[x*o+g]=1}let u=[];for(let f=0;f<s;f++){let[p,m]=[f*W,Math.min((f+1)*W,t.height)];for(let d=0;d<o;d++){if(!l[f*o+d])continue;
let b=d*W;for(;d<o&&l[f*o+d];)d++;let x=Math.min(d*W,t.width);u.push(...ht(b,p,x,m,n))}}return u}function ht(t,e,r,n,o){return[t,e,o,r,e,o,t,n,o].concat(r,e,o,r,n,o,t,n,o)}var ao=2048,co=.5,lo=1/16,yr=3e4,vr={threshold:1e30,sources:[]};function wr(t,e,r){return r<=1?t+(r-1)*Math.max(t-1,0):t*(1+(r-1)*_((e-.8)/.2,0,1))}function Sr({front:t,back:e},r){let n=(a,c)=>{for(let l of[
t,e])for(let h=0;h<l.length;h+=4){if(l[h+3]<co)continue;let u=Math.max(l[h],l[h+1],l[h+2]),f=wr(u,u,r);f>a&&c(f,l,h)}},o=[];n(1,a=>o.push(a));let s=Float64Array.from(o).sort().at(-ao-1)??1,i=[];return n(
s,(a,c,l)=>{let h=[...c.subarray(l,l+3)],u=h.map(f=>wr(f,Math.max(...h),r)*(1-s/a));i.push({pixel:l/4,isBack:c===e,light:u})}),{threshold:s,sources:i}}function Ar(t,e,r,n){let{width:o,height:s}=e,i=ho(
t,e,r).sort((l,h)=>l.place-h.place),a=new Float32Array(12*Math.max(i.length,1)),c=i.map(({x:l,y:h,place:u,light:f},p)=>{let m=r.blurAt(u),d=n.kernel(m),b=2*m.catsEye*d.radius/Math.hypot(o,s),[x,g]=[b*
(l-o/2),b*(h-s/2)],v=n.sum(d,x,g),S=f.map(I=>_(I/v,-yr,yr));a.set([l,h,x,g,...S,m.rung,d.radius,d.edge,0,1],12*p);let A=n.reach(d),T=ht(l-A,h-A,l+A,h+A,-1-p);return{before:Math.floor(u)-1,vertices:T}});
return{table:{width:3,height:a.length/12,data:a},shapes:c}}function ho({sources:t},{width:e,front:r},n){let o=new Map;for(let{pixel:s,isBack:i,light:a}of t){let[c,l]=[n.data[4*s],n.data[4*s+Number(i)]],
h=r[4*s+3],u=i?1-h+h*_(Math.floor(l)-1-c,0,1):h,f=u*Math.max(...a);if(!f)continue;let[p,m]=[s%e+.5,Math.floor(s/e)+.5],d=Math.max(Math.floor(lo*n.blurAt(Math.floor(l)).radius),1),b=[p/d,m/d,4*l].map(Math.
floor).join(),x=o.get(b)??{x:p,y:m,place:l,light:[0,0,0],weight:0};o.set(b,x),x.weight+=f,x.x+=(p-x.x)*f/x.weight,x.y+=(m-x.y)*f/x.weight,x.place+=(l-x.place)*f/x.weight,x.light=x.light.map((g,v)=>g+u*
a[v])}return[...o.values()]}var Er=`// Step 4, and the division of step 5.
uniform usampler2D sharp;
uniform vec2 gridSize;
flat in vec4 cell, layer, kernel;
out vec4 blurred; // light and area

const float LEAST_KNOWN = 0.02;
const float BRIGHTEST = 3e4; // within the range of a half float

vec4 sum = vec4(0.0);
float known = 0.0, total = 0.0;

void gather(vec2 centre, float weight) {
  vec2 mirrored = cell.zw - abs(mod(centre, 2.0 * cell.zw) - cell.zw);
  uvec4 planes = texelFetch(sharp, ivec2(cell.xy + mirrored), 0);
  vec2 shares = unpackUnorm2x16(planes.a);
  sum += weight * vec4(uintBitsToFloat(planes.rgb), shares.x);
  known += weight * shares.y;
  total += weight;
}

void main() {
  vec2 centre = floor(gl_FragCoord.xy - cell.xy) + 0.5, texel = layer.zw;
  float radius = kernel.x, edge = kernel.y, outer = (radius + 0.5 * edge) / discScale;
  vec2 shift = kernel.z * radius * (2.0 * centre / cell.zw - 1.0) * gridSize / length(gridSize);
  gather(centre, clamp(0.5 + (radius - discScale * length(shift)) / edge, 1e-6, 1.0));
  for (float y = 0.0; y * texel.y < outer; y++) {
    float last = floor(sqrt(outer * outer - y * y * texel.y * texel.y) / texel.x);
    for (float x = y > 0.0 ? -last : 1.0; x <= last; x++) {
      vec2 weights = weightsAt(vec2(x, y) * texel, shift, radius, edge, layer.y > 0.0);
      gather(centre + vec2(x, y), weights.x);
      gather(centre - vec2(x, y), weights.y);
    }
  }
  blurred = clamp(sum / max(known, LEAST_KNOWN * total), -BRIGHTEST, BRIGHTEST);
}
`;var _r=`// Step 5, and O of step 8. Blending puts each layer or lamp behind those drawn before it.
uniform sampler2D blurred;
uniform vec2 gridSize;
flat in vec4 cell, layer, kernel; // of a lamp, these are as in lamps.ts
layout(location = 0) out vec4 light;
layout(location = 1) out vec4 veil;

void main() {
  if (kernel.w > 0.0) {
    float weight = weightsAt(cell.xy - gl_FragCoord.xy, cell.zw, kernel.x, kernel.y, layer.w > 0.0).x;
    light = vec4(weight * layer.rgb, 0.0);
    veil = vec4(0.0);
    return;
  }
  vec2 texel = clamp(gl_FragCoord.xy / gridSize * cell.zw, vec2(0.5), cell.zw - 0.5);
  light = textureLod(blurred, (cell.xy + texel) / vec2(textureSize(blurred, 0)), 0.0);
  veil = vec4(0.0, 0.0, 0.0, layer.y < -3.0 ? light.a : 0.0);
}
`;var ut=`// The kernel of step 4.
uniform int blades;
uniform vec2 normals[16];
uniform float discScale; // as in kernel.ts

// Its weights at the offsets u and -u, which share most of the work. \`shift\` is the spec's e.
vec2 weightsAt(vec2 u, vec2 shift, float radius, float edge, bool isBehind) {
  vec2 rho = vec2(discScale * sqrt(dot(u, u) + dot(shift, shift) + 2.0 * abs(dot(u, shift))));
  for (int side = 0; side < blades; side++) {
    rho = max(rho, dot(u, normals[side]) * vec2(1.0, -1.0));
  }
  return clamp(0.5 + (radius - (isBehind ? rho.yx : rho)) / edge, 0.0, 1.0);
}
`;var ze=`// A part of one layer, on its sheet or over the grid. Or a lamp, over the grid.
layout(location = 0) in vec3 vertex; // x and y in texels, and the layer's number or -1 less the lamp's
uniform vec4 cells[48];   // left, top, width and height on the sheet
uniform vec4 layers[48];  // place, rung, and the width and height of a texel in grid pixels
uniform vec4 kernels[48]; // radius and width of the edge in grid pixels, and cat's eye
uniform sampler2D lamps;
uniform vec2 targetSize;
uniform bool onSheet;
flat out vec4 cell, layer, kernel;

void main() {
  int index = int(vertex.z);
  vec2 share = vertex.xy / targetSize;
  if (index < 0) {
    cell = texelFetch(lamps, ivec2(0, -1 - index), 0);
    layer = texelFetch(lamps, ivec2(1, -1 - index), 0);
    kernel = texelFetch(lamps, ivec2(2, -1 - index), 0);
  } else {
    cell = cells[index];
    layer = layers[index];
    kernel = kernels[index];
    share = onSheet ? share + cell.xy / targetSize : vertex.xy / cell.zw;
  }
  gl_Position = vec4(2.0 * share - 1.0, 0.0, 1.0);
}
`;var kr=`// Step 3: a layer's light, area and known share, as means over each of its texels.
uniform vec2 gridSize;
uniform float lampThreshold;
flat in vec4 cell, layer, kernel;
out uvec4 planes; // the bits of the light, then area and known in 16 bits each

// A surface's radiance, less what is drawn apart if it is a lamp.
vec3 radianceOf(vec4 surface) {
  vec3 radiance = gained(surface.rgb);
  float largest = max(radiance.r, max(radiance.g, radiance.b));
  return surface.a >= 0.5 && largest > lampThreshold ? radiance * (lampThreshold / largest) : radiance;
}

void main() {
  vec2 span = gridSize / cell.zw;
  vec2 start = floor(gl_FragCoord.xy - cell.xy) * span;
  vec2 end = min(start + span, gridSize);
  vec3 light = vec3(0.0);
  float area = 0.0, known = 0.0;
  for (float y = floor(start.y); y < end.y; y++) {
    for (float x = floor(start.x); x < end.x; x++) {
      ivec2 pixel = ivec2(x, y);
      vec2 offsets = texelFetch(places, pixel, 0).xy - layer.x;
      vec2 overlap = min(end, vec2(x, y) + 1.0) - max(start, vec2(x, y));
      vec2 weights = vec2(overlap.x * overlap.y, 0.0); // of the front and the back
      vec2 shares = max(1.0 - abs(offsets), 0.0);
      if (shares.x > 0.0 || offsets.y > -1.0) {
        vec4 near = texelFetch(front, pixel, 0);
        weights = weights.x * vec2(near.a, 1.0 - near.a * clamp(2.0 + offsets.x, 0.0, 1.0));
        light += weights.x * shares.x * radianceOf(near);
        if (shares.y > 0.0) light += weights.y * shares.y * radianceOf(texelFetch(back, pixel, 0));
      }
      area += dot(weights, shares);
      known += dot(weights, clamp(1.0 + offsets, 0.0, 1.0));
    }
  }
  float pixels = span.x * span.y;
  planes = uvec4(floatBitsToUint(light / pixels), packUnorm2x16(vec2(area, known) / pixels));
}
`;var Ne=`// The surfaces of the grid, as in surfaces.ts.
uniform sampler2D front, back;
uniform float highlights;

// A surface's radiance under the view's gain for highlights.
vec3 gained(vec3 radiance) {
  if (highlights <= 1.0) return radiance + (highlights - 1.0) * max(radiance - 1.0, 0.0);
  float largest = max(radiance.r, max(radiance.g, radiance.b));
  return radiance * (1.0 + (highlights - 1.0) * clamp((largest - 0.8) / 0.2, 0.0, 1.0));
}
`;var go={vertex:ze,fragment:oe+Ne+kr},yo={vertex:ze,fragment:ut+Er},wo={vertex:ze,fragment:ut+_r},vo=22e5,So=4,Ao=[0,0,0,0],Eo=[0,0,0,1];function Tr(t,{grid:e,layers:r,discs:n,iris:o,surfaces:s}){let i=_o(
e,t.longestSide),a=t.texture("sharp sheet","RGBA32UI",i),c=t.texture("blurred sheet","RGBA16F",i),[l,h]=[t.texture("light","RGBA16F",e),t.texture("open","RGBA8",e)],u=[...n.shapes].reverse(),f=({place:p})=>{
let m=[];for(;u.length&&u[u.length-1].before<=p;)m.push(...u.pop()?.vertices??[]);return m};return xr(r,e,i).forEach((p,m)=>{let d=p.map(S=>ko(S,e,o)),b={...s,sharp:a,blurred:c,lamps:t.texture("lamps",
"RGBA32F",n.table),blades:o.blades,discScale:o.discScale,normals:o.blades?o.normals:[0,0],gridSize:[e.width,e.height],cells:p.flatMap(({left:S,top:A,width:T,height:I})=>[S,A,T,I]),layers:p.flatMap(({layer:S},A)=>[
S.place,S.rung,...d[A].texel]),kernels:d.flatMap(({radius:S,edge:A},T)=>[S,A,p[T].layer.catsEye,0])},[x,g]=[1,2].map(S=>p.map((A,T)=>gr(A,e,S*d[T].reach,T))),v={inputs:{...b,onSheet:1},clear:Ao};t.draw(
{shaders:go,...v,targets:[a],triangles:g.flat()}),t.draw({shaders:yo,...v,targets:[c],triangles:x.flat()}),t.draw({shaders:wo,inputs:{...b,onSheet:0},targets:[l,h],clear:m?void 0:Eo,triangles:p.flatMap(
({layer:S},A)=>f(S).concat(x[A])),behind:!0})}),{light:l,open:h}}function _o({width:t,height:e},r){let n=_(Math.floor(vo/(t*e)),1,12),o=Math.ceil(Math.sqrt(n)),s=(i,a)=>Math.min(a*(i+So),r);return{width:s(
t,o),height:s(e,Math.floor(n/o))}}function ko({layer:t,width:e,height:r,step:n},o,s){let{radius:i,edge:a}=s.kernel(t),c=Math.sqrt(Math.max(a**2-3*(n**2-1),(n/2)**2)),l=[o.width/e,o.height/r].map(h=>Math.
max(h,.8*n));return{radius:i,edge:c,texel:l,reach:Math.ceil(s.reach({radius:i,edge:c})/Math.min(...l))}}var Mr=`// Steps 6 and 7, and the other colours that step 8 needs as codes.
uniform sampler2D light, open, backdrop;
uniform sampler2D codes; // by the square root of radiance, which spaces them about evenly
layout(location = 0) out vec4 view;   // V and O
layout(location = 1) out vec4 whole;  // V0, and c or else 0
layout(location = 2) out vec4 behind; // G or else V0, and r; a lamp's G is near enough its stored white

const float LEAST_COVER = 0.3;
const float WIDEST = 1e4; // within the range of a half float

vec3 coded(vec3 radiance) {
  vec3 root = sqrt(max(radiance, 0.0));
  return vec3(lookUp(codes, root.r).r, lookUp(codes, root.g).r, lookUp(codes, root.b).r);
}

// The r of step 8 without a matte.
float nearestRadius() {
  vec2 nearest = vec2(1e9); // place and radius
  ivec2 pixel;
  for (int i = 0; i < 9; i++) {
    if (!neighbour(i, pixel)) continue;
    vec4 both = texelFetch(places, pixel, 0);
    bool isThin = isDual(both) && texelFetch(front, pixel, 0).a <= LEAST_COVER;
    vec2 surface = isThin ? both.yw : both.xz;
    if (surface.x < nearest.x) nearest = surface;
  }
  return min(abs(nearest.y), WIDEST);
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 near = texelFetch(front, pixel, 0), far = texelFetch(back, pixel, 0);
  whole = vec4(coded(mix(far.rgb, near.rgb, near.a)), near.a * far.a);
  behind = vec4(far.a > 0.0 ? coded(far.rgb) : whole.rgb, nearestRadius());

  vec4 layers = texelFetch(light, pixel, 0);
  view.rgb = coded(layers.rgb + layers.a * texelFetch(backdrop, pixel, 0).rgb);
  view.a = texelFetch(open, pixel, 0).a;
  if (highlights != 1.0) {
    vec3 changed = coded(mix(gained(far.rgb), gained(near.rgb), near.a));
    view.rgb -= view.a * exp(-0.95 * behind.a * behind.a) * (changed - whole.rgb);
  }
}
`;var Fr=`// The picture itself.
uniform sampler2D picture;

void main() {
  show(textureLod(picture, here() / targetSize, 0.0).rgb);
}
`;var Fo={vertex:J,fragment:se+oe+Ne+Mr},Io={vertex:J,fragment:se+Oe+Fr},ft=1024,Bo={width:1,height:1,data:new Float32Array(4)};function dt(t,e,r){let n={picture:t.texture("picture","RGB8",e),...Br(t,r)};
t.draw({shaders:Io,inputs:n})}function Ir(t,e,r,n){let{scene:o}=e,{surfaces:s,backdrop:i,lamps:a}=e.grid(t.canvas),c={width:s.width,height:s.height},{iris:l,highlights:h=1}=r,u=!!o.dual?.matte,f=br(o,
s,r),p=new Ue(o.kernels,l),m=u||l?a(h):vr,d={front:t.texture("front","RGBA32F",{...c,data:s.front}),back:t.texture("back","RGBA32F",{...c,data:s.back}),places:t.texture("places","RGBA32F",{...c,data:f.
data}),highlights:h,lampThreshold:m.threshold},b=Ar(m,s,f,p),x=Tr(t,{grid:c,layers:f.layers,discs:b,iris:p,surfaces:d}),[g,v,S]=["view","whole","behind"].map(R=>t.texture(R,"RGBA16F",c));t.draw({shaders:Fo,
targets:[g,v,S],inputs:{...d,...x,backdrop:t.texture("backdrop","RGBA16F",{...c,data:i}),codes:t.texture("codes","R16F",Lo(o))}});let A=e.grain(t.canvas),T=c.width===o.width&&c.height===o.height,I={...Br(
t,n),view:g,whole:v,behind:S,places:d.places,picture:t.texture("picture","RGB8",e.picture(t.canvas)),enlargement:t.canvas.width/c.width,noise:t.texture("noise","R16F",A.noise),grain:t.texture("grain",
"R16F",A.strength),grainSpread:(o.width/c.width)**2/A.halvedAt};u&&!T?dr(t,c,{...I,matte:t.texture("matte","RG8",e.matte(t.canvas))}):fr(t,c,{...I,restoresDetail:+!T})}function Lo({response:t}){let e=me(
t),r=(n,o)=>e((o/(ft-1))**2)/(t.length-1);return{width:ft,height:1,data:new Float32Array(ft).map(r)}}function Br(t,{conversion:e}){return{convertsColour:+!!e,curves:t.texture("curves","RGBA16F",e?.curves??
Bo),primaries:e?.primaries??new Float32Array(9)}}var w=globalThis.WebGL2RenderingContext,Ro=`#version 300 es
precision highp float; precision highp int; precision highp sampler2D; precision highp usampler2D;
`,Do=2,Lr=50,Po=3e3,Oo={RG8:["RG","UNSIGNED_BYTE","LINEAR"],RGB8:["RGB","UNSIGNED_BYTE","LINEAR"],RGBA8:["RGBA","UNSIGNED_BYTE","LINEAR"],RGB10_A2:["RGBA","UNSIGNED_INT_2_10_10_10_REV","LINEAR"],R16F:[
"RED","FLOAT","LINEAR"],RG16F:["RG","FLOAT","LINEAR"],RGBA16F:["RGBA","FLOAT","LINEAR"],RGBA32F:["RGBA","FLOAT","NEAREST"],RGBA32UI:["RGBA_INTEGER","UNSIGNED_INT","NEAREST"]},Co=[-1,-1,0,3,-1,0,-1,3,0],
Rr=new WeakMap,Ge=class t{constructor(e,r){this.canvas=e;this.gl=r;this.start(),e.addEventListener("webglcontextlost",n=>{n.preventDefault(),this.isStarted=!1}),e.addEventListener("webglcontextrestore\
d",()=>{this.start(),this.redraw()})}canvas;gl;redraw=()=>{};isStarted=!1;programs=new Map;textures=new Map;static of(e){let r=Rr.get(e)??new t(e,Uo(e));return Rr.set(e,r),r}start(){let{gl:e}=this;if(this.
programs.clear(),this.textures.clear(),!(e.getExtension("EXT_color_buffer_half_float")??e.getExtension("EXT_color_buffer_float"))&&!e.isContextLost())throw new Error("this browser cannot draw in float\
s");e.pixelStorei(w.UNPACK_ALIGNMENT,1),e.disable(w.DITHER),e.blendFuncSeparate(w.DST_ALPHA,w.ONE,w.ZERO,w.ONE_MINUS_SRC_ALPHA),e.bindBuffer(w.ARRAY_BUFFER,e.createBuffer()),e.enableVertexAttribArray(
0),e.vertexAttribPointer(0,3,w.FLOAT,!1,0,0),this.isStarted=!0}get isLost(){return!this.isStarted||this.gl.isContextLost()}async ready(){for(let e=0;this.isLost;e+=Lr){if(e>Po)throw new Error("the bro\
wser has taken WebGL away");await Dr(Lr)}}get hasColourSpaces(){return"drawingBufferColorSpace"in this.gl}prepareCanvas({width:e,height:r},n){let{canvas:o,gl:s}=this;if(this.hasColourSpaces&&s.drawingBufferColorSpace!==
n&&(s.drawingBufferColorSpace=n),o.width===e&&o.height===r)return;Object.assign(o,{width:e,height:r});let i={width:s.drawingBufferWidth,height:s.drawingBufferHeight};i.width&&i.width*i.height<e*r&&Object.
assign(o,i)}get longestSide(){let{gl:e}=this,r=[w.MAX_TEXTURE_SIZE,w.MAX_RENDERBUFFER_SIZE];return Math.min(...r.map(n=>e.getParameter(n)))}texture(e,r,{width:n,height:o,data:s}){let{gl:i}=this,[a,c,l]=Oo[r],
h=this.textures.get(e);return(h?.width!==n||h.height!==o)&&(h&&i.deleteTexture(h.handle),h={handle:i.createTexture(),format:r,width:n,height:o},this.textures.set(e,h),i.bindTexture(w.TEXTURE_2D,h.handle),
i.texStorage2D(w.TEXTURE_2D,1,w[r],n,o),i.texParameteri(w.TEXTURE_2D,w.TEXTURE_MIN_FILTER,w[l]),i.texParameteri(w.TEXTURE_2D,w.TEXTURE_MAG_FILTER,w[l]),i.texParameteri(w.TEXTURE_2D,w.TEXTURE_WRAP_S,w.
CLAMP_TO_EDGE),i.texParameteri(w.TEXTURE_2D,w.TEXTURE_WRAP_T,w.CLAMP_TO_EDGE)),s&&s!==h.holds&&(i.bindTexture(w.TEXTURE_2D,h.handle),i.texSubImage2D(w.TEXTURE_2D,0,0,0,n,o,w[a],w[c],s),h.holds=s),h}draw({
shaders:e,inputs:r,targets:n=[],clear:o,triangles:s=Co,behind:i}){let{gl:a}=this,c=n.length?a.createFramebuffer():null;a.bindFramebuffer(w.FRAMEBUFFER,c);let l=n.map((f,p)=>w.COLOR_ATTACHMENT0+p);n.forEach(
({handle:f},p)=>{a.framebufferTexture2D(w.FRAMEBUFFER,l[p],w.TEXTURE_2D,f,0)}),c&&a.drawBuffers(l);let{width:h,height:u}=n[0]??this.canvas;a.viewport(0,0,h,u),n.forEach(({format:f},p)=>{o&&a[f==="RGBA\
32UI"?"clearBufferuiv":"clearBufferfv"](w.COLOR,p,o)}),i?a.enable(w.BLEND):a.disable(w.BLEND),this.use(this.program(e),{...r,targetSize:[h,u]}),a.bufferData(w.ARRAY_BUFFER,new Float32Array(s),w.STREAM_DRAW),
a.drawArrays(w.TRIANGLES,0,s.length/3),a.deleteFramebuffer(c)}release(){for(let{handle:e}of this.textures.values())this.gl.deleteTexture(e);this.textures.clear(),this.redraw=()=>{},Object.assign(this.
canvas,{width:1,height:1})}async finished(){let{gl:e}=this,r=e.fenceSync(w.SYNC_GPU_COMMANDS_COMPLETE,0);for(e.flush();r&&e.clientWaitSync(r,0,0)===w.TIMEOUT_EXPIRED;)await Dr(Do);if(e.isContextLost())
return;e.deleteSync(r);let n=e.getError();if(n===w.OUT_OF_MEMORY)throw new RangeError("no graphics memory is left");if(n&&n!==w.CONTEXT_LOST_WEBGL)throw new Error(`WebGL failed with ${n}`)}program(e){
let{gl:r}=this,n=this.programs.get(e)??zo(r,e);return this.programs.set(e,n),n}use(e,r){let{gl:n}=this;n.useProgram(e);let o=n.getProgramParameter(e,w.ACTIVE_UNIFORMS);for(let s=0,i=0;s<o;s++){let a=n.
getActiveUniform(e,s);if(!a)return;let c=a.name.replace("[0]",""),[l,h]=[n.getUniformLocation(e,c),r[c]];if(h===void 0)throw new Error(`a shader lacks its input ${c}`);if(typeof h=="number")a.type===w.
FLOAT?n.uniform1f(l,h):n.uniform1i(l,h);else if("handle"in h)n.activeTexture(w.TEXTURE0+i),n.bindTexture(w.TEXTURE_2D,h.handle),n.uniform1i(l,i++);else{let u=Float32Array.from(h);a.type===w.FLOAT?n.uniform1fv(
l,u):a.type===w.FLOAT_VEC2?n.uniform2fv(l,u):a.type===w.FLOAT_VEC4?n.uniform4fv(l,u):n.uniformMatrix3fv(l,!0,u)}}}};function Dr(t){return new Promise(e=>setTimeout(e,t))}function Uo(t){let e=t.getContext(
"webgl2",{antialias:!1,depth:!1,preserveDrawingBuffer:!0});if(!e)throw new Error("this browser has no WebGL 2, or the canvas is in other use");return e}function zo(t,{vertex:e,fragment:r}){let n=t.createProgram(),
o=[w.VERTEX_SHADER,w.FRAGMENT_SHADER].flatMap((s,i)=>{let a=t.createShader(s);return a?(t.shaderSource(a,Ro+[e,r][i]),t.compileShader(a),t.attachShader(n,a),[a]):[]});if(t.linkProgram(n),!t.getProgramParameter(
n,w.LINK_STATUS)&&!t.isContextLost()){let s=o.map(i=>t.getShaderInfoLog(i));throw new Error(`a shader failed: ${s.join("")}${t.getProgramInfoLog(n)}`)}return n}var No=5,Go=-300;function Or(t,e,r){let{width:n,height:o,front:s,back:i,frontDepth:a,backDepth:c}=t,l=-1/0;for(let d=0;d<n*o;d++)l=Math.max(l,(i[4*d+3]?c:a)[d]);let h=k(e,l),u=new Float64Array(4*n*o),
f=(d,b,x)=>{let g=Math.max(k(e,x)-h,Go),v=d[b+3]*Math.exp(g);for(let S=0;S<3;S++)u[b+S]+=v*_(d[b+S],0,1);u[b+3]+=v};for(let d=0;d<n*o;d++)f(s,4*d,a[d]),i[4*d+3]&&f(i,4*d,c[d]);let p=Math.exp(-1/(No*r));
for(let d=0;d<o;d++)Pr(u.subarray(4*n*d,4*n*(d+1)),4,p);Pr(u,4*n,p);let m=new Float32Array(u.length);for(let d=0;d<u.length;d++)m[d]=u[d]/u[d|3];return m}function Pr(t,e,r){for(let n=e;n<t.length;n++)
t[n]+=r*t[n-e];for(let n=t.length-e;n<t.length;n++)t[n]/=1-r*r;for(let n=t.length-e-1;n>=0;n--)t[n]+=r*t[n+e]}function Cr({grain:t},e){if(!t){let o={width:1,height:1,data:new Float32Array(1)};return{strength:o,noise:o,halvedAt:1}}let r=Math.sqrt(1+(e**2-1)/(1+4*Math.PI*t.size**2)),n=t.strength.map(o=>o/r);return{
strength:{width:n.length,height:1,data:n},noise:{width:512,height:512,data:Vo(t.size/e)},halvedAt:.4*e**2+4*t.size**2}}function Ho(t){let e=Math.imul(t^t>>>16,2146121005);return e=Math.imul(e^e>>>15,2221713035),
e^=e>>>16,((e&255)+(e>>>8&255)+(e>>>16&255)+(e>>>24)-510)/147.8}function Vo(t){let r=Array.from({length:9},(i,a)=>Math.exp(-((a-4)**2)/(2*t**2+1e-4))),n=Math.hypot(...r),o=i=>new Float32Array(512*512).
map((a,c)=>{let[l,h]=[c%512,Math.floor(c/512)],u=0;for(let f=0;f<r.length;f++)u+=r[f]*i[l*512+(h+f-4&511)];return u/n}),s=new Float32Array(512*512).map((i,a)=>Ho(a));return o(o(s))}function Ur(t,{width:e,height:r}){let n=new Uint8Array(2*e*r),o=t.dual?.matte;if(!o)return{width:e,height:r,data:n};if(e===t.width&&r===t.height)return G(o.tiles,t,(l,h)=>{n[2*l]=o.values[h],n[2*l+1]=
255}),{width:e,height:r,data:n};let[s,i]=[N(e,t.width),N(r,t.height)],a=e*r/(t.width*t.height),c=new Float32Array(n.length);return G(o.tiles,t,(l,h)=>{let u=s[l%t.width],f=i[Math.floor(l/t.width)];for(let p=0;p<
f.shares.length;p++)for(let m=0;m<u.shares.length;m++){let d=2*((f.first+p)*e+u.first+m),b=a*f.shares[p]*u.shares[m];c[d]+=b*o.values[h],c[d+1]+=b*255}}),new Uint8ClampedArray(n.buffer).set(c),{width:e,
height:r,data:n}}var zr=new Float32Array(256).map((t,e)=>2**(e/16)),jo=1/8,Wo=.01;function Nr({width:t,height:e}){let r=n=>new Float32Array(n*t*e);return{width:t,height:e,front:r(4),back:r(4),frontDepth:r(1),backDepth:r(
1)}}function Gr(t){let{picture:e,depth:r,response:n,dual:o,highlights:s}=t,i=Nr(r),{front:a,back:c,frontDepth:l,backDepth:h}=i,u=g=>k(n,g/255*(n.length-1)),f=g=>Je(e,{...r,data:new Float32Array(3*r.data.
length)},g).data,p=f().map(u),m=o?.matte&&f(new Float32Array(256).map((g,v)=>u(v))),[d,b]=[s,o?.highlights].map(g=>Xo(r,g)),x=(g,v)=>g[v]+g[v+1]+g[v+2]>0;for(let g=0,v=0;g<r.data.length;g++,v+=3){let S=m&&
!x(d,v)?m:p;for(let A=0;A<3;A++)a[4*g+A]=S[v+A]*zr[d[v+A]];a[4*g+3]=1}return l.set(r.data),o&&G(o.tiles,r,(g,v)=>{let S=o.cover[v]/255;if(!S)return;let A=3*It(v,o.colour),T=m&&x(b,3*g),I=(R,ae)=>ae+(R-
ae)/S;for(let R=0;R<3;R++){let ae=u(o.colour.data[A+R]),xe=4*g+R;c[xe]=ae*zr[b[3*g+R]],a[xe]=T?_(I(m[3*g+R],ae),0,1):I(a[xe],c[xe])}a[4*g+3]=S,c[4*g+3]=1,h[g]=Math.max(o.depth[v],l[g])}),i}function Xo(t,e){
let r=new Uint8Array(3*t.width*t.height);return e&&G(e.tiles,t,(n,o)=>{for(let s=0;s<3;s++)r[3*n+s]=e.values[3*o+s]}),r}function Hr(t,e){let r=Nr(e),n=N(t.width,e.width),o=new Float64Array(10),s=(a,c,l,h,u)=>{
for(let f=0;f<3;f++)o[a+f]+=c*l[4*h+f];o[a+3]+=c*u,o[a+4]+=c},i=0;for(let a of N(t.height,e.height))for(let{first:c,shares:l}of n){let h=a.first*t.width+c,u=1/0,f=-1/0;for(let d=0;d<a.shares.length;d++)
for(let b=0,x=h+d*t.width;b<l.length;b++,x++)u=Math.min(u,t.frontDepth[x]),f=Math.max(f,(t.back[4*x+3]?t.backDepth:t.frontDepth)[x]);let p=f-u>jo?(u+f)/2:1/0,m=0;o.fill(0);for(let d=0;d<a.shares.length;d++)
for(let b=0,x=h+d*t.width;b<l.length;b++,x++){let g=a.shares[d]*l[b],v=g*t.front[4*x+3],S=t.frontDepth[x]>p;if(s(S?5:0,v,t.front,x,t.frontDepth[x]),S&&(m+=v),!t.back[4*x+3])continue;let A=t.backDepth[x];
s(A>p?5:0,g-v+Wo*v,t.back,x,A),A>p&&(m+=g-v)}for(let d=0;d<3;d++)r.front[4*i+d]=o[d]/o[4];if(r.front[4*i+3]=1-m,r.frontDepth[i]=o[3]/o[4],o[9]){for(let d=0;d<3;d++)r.back[4*i+d]=o[5+d]/o[9];r.back[4*i+
3]=1,r.backDepth[i]=o[8]/o[9]}i++}return r}var Ko=13e5,$o=3;function Vr(t,e){let r=new Map;return n=>{let o=e(n),s=r.get(o)??t(n);return r.delete(o),r.set(o,s),r.size>$o&&r.delete([...r.keys()][0]),s}}function He(t){return Vr(t,({width:e,height:r})=>`${e}\
 ${r}`)}var Ve=class{constructor(e){this.scene=e;this.picture=He(r=>Z(e.picture,r)),this.matte=He(r=>Ur(e,r)),this.grain=He(r=>Cr(e,e.width/r.width)),this.grids=He(r=>{this.stored??=Gr(e);let o=r.width===
e.depth.width&&r.height===e.depth.height?this.stored:Hr(this.stored,r),s=Or(o,te(e),r.width/e.depth.width);return{surfaces:o,backdrop:s,lamps:Vr(i=>Sr(o,i),String)}})}scene;picture;matte;grain;grids;stored;grid(e){
let{width:r,height:n}=Y(this.scene.depth,1/0,nt()?Ko:1/0);return this.grids({width:Math.min(r,e.width),height:Math.min(n,e.height)})}};var qo=16;function X(t,e){if(!t)throw new RangeError(e)}function be(t,e,r){return t.every(n=>typeof n=="number"&&C([n],e,r))}function pt(t,e){let{focus:r,aperture:n=1,highlights:o=1,tilt:s}=e,i=t.slices-
1,a=r==="all"?[[0,i]]:typeof r=="number"?[[r,r]]:r,c=f=>Array.isArray(f)&&f.length===2&&be(f,0,i)&&f[0]<=f[1];X(Array.isArray(a)&&a.length&&a.every(c),`focus must be a slice from 0 to ${i}, "all", or \
a list of [near, far] slices`);let l=n==="auto"?De(t):n;X(be([l],0,Ie),`aperture must be 0 to ${Ie}, or "auto"`),X(be([o],0,Be),`highlights must be 0 to ${Be}`);let h=e.iris==="round"?0:e.iris,u=typeof h==
"number"?[h,0]:h;return X(!u||tt.includes(u[0])&&Number.isFinite(u[1]),'iris must be "round", 5 to 9 blades, or [blades, rotation]'),X(!s||be([s[0],s[1]],0,1)&&be([s[2],s[3]],-de,de),"tilt must be [x,\
 y, across, down], with x and y from 0 to 1"),{focus:Yo(a),aperture:l,iris:u,highlights:o,tilt:s}}function Yo(t){let e=[];for(let[r,n]of[...t].sort(([o],[s])=>o-s)){let o=e.at(-1);o&&r<=o[1]?o[1]=Math.
max(o[1],n):e.push([r,n])}for(;e.length>qo;){let r=e.slice(1).map(([o],s)=>o-e[s][1]),n=r.indexOf(Math.min(...r));e.splice(n,2,[e[n][0],e[n+1][1]])}return e}function jr({slices:t},{focus:[[e,r]],aperture:n}){
return n===0||e===0&&r===t-1}var Jo=.95,Qo=3,je=class{constructor(e,r){this.scene=e;this.canvas=r;this.gpu=Ge.of(r),this.stage=new Ve(e),this.colour=Zt(e.iccProfile,this.gpu.hasColourSpaces)}scene;canvas;gpu;stage;colour;depth;get autoAperture(){
return De(this.scene)}openingView(){if(this.scene.view)return this.scene.view;let e=this.focusAt(...Yt(this.scene));return{focus:[[e,e]],aperture:this.autoAperture}}focusAt(e,r,n){let{scene:o}=this;X(
Number.isFinite(e)&&Number.isFinite(r),"x and y must be pixels of the picture");let s=lt(o,{tilt:n})(qt(o,e,r),e/o.width,r/o.height);return _(s,0,o.slices-1)}async render(e){await this.show(pt(this.scene,
e),e)}async renderDepth(e={}){await this.show("depth",e)}async toJpeg(e){let r=e==="depth",n=r?e:pt(this.scene,e);await this.gpu.ready();let o=new Promise(a=>{this.draw(n,r?{}:e,ne),this.canvas.toBlob(
a,"image/jpeg",Jo)});this.gpu.redraw();let[s]=await Promise.all([o,this.gpu.finished()]);if(!s||this.gpu.isLost)throw new RangeError("no memory is left for a picture this large");let i=new Uint8Array(
await s.arrayBuffer());return qe(i,r?void 0:this.scene.iccProfile)}release(){this.gpu.release()}async show(e,{maxSide:r}){let{gpu:n}=this;for(let o=0;o<Qo;o++)if(await n.ready(),this.draw(e,{maxSide:r},
this.colour),n.redraw=()=>this.draw(e,{maxSide:r},this.colour),await n.finished(),!n.isLost)return;throw new Error("the browser keeps taking WebGL away")}draw(e,{maxSide:r=1/0},n){let{gpu:o,scene:s,stage:i}=this;
X(r>=1,"maxSide must be 1 or more");let a=Y(s.picture,Math.min(r,o.longestSide));o.prepareCanvas(a,e==="depth"?ne.space:n.space),!o.isLost&&(e==="depth"?(this.depth??=Z(tr(s),Y(s.depth,o.longestSide)),
dt(o,this.depth,ne)):jr(s,e)?dt(o,i.picture(this.canvas),n):Ir(o,i,e,n))}};Object.assign(globalThis,{focalfmt:{read:Wt,Refocuser:je,FormatError:K}});})();
