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
"use strict";(()=>{var H=class extends Error{constructor(n,r,o){super(`${n}: ${r==="/"?"the file":r} ${o}`);this.rule=n;this.member=r}rule;member;name="FormatError"};function x(t,e,n,r){if(!t)throw new H(e,n,r)}var V=Number.POSITIVE_INFINITY,lr=1e5;function S(t,e){x(t,"structure","/",`has a malformed ${e}`)}var E=class{constructor(e){this.bytes=e}bytes;at=0;get left(){return this.bytes.length-this.at}take(e,n=1){
S(e<=this.left,"field, which runs past its end");let r=this.at;return this.at=Math.min(r+Math.ceil(e/n)*n,this.bytes.length),this.bytes.subarray(r,r+e)}skip(e){return this.take(e),this}uint(e){let n=this.
take(e).reduceRight((r,o)=>r*256+o,0);return n>=2**64?V:n}uints(e,n){return Array.from({length:e},()=>this.uint(n))}expect(e,n){let r=String.fromCharCode(...this.take(4));return S(r===e&&this.uint(1)===
n,`${e} structure`),this}},ue=class{constructor(e){this.bytes=e}bytes;ends=new Map;structures=0;peek(e,n){return S(e+n<=this.bytes.length,"address, outside the file"),new E(this.bytes.subarray(e,e+n))}claim(e,n){
let r=this.peek(e,n);return S(!this.ends.has(e),"structure, which is used twice"),this.ends.set(e,e+n),this.count(),r}count(){this.checkCount(++this.structures)}checkCount(e){x(e<=lr,"file-size","/","\
has too many HDF5 structures")}checkOverlaps(){let e=0;for(let[n,r]of[...this.ends].sort(([o],[i])=>o-i))S(n>=e,"structure, which overlaps another"),e=r}},ur=256;function j(t){return new TextDecoder().
decode(t.subarray(0,ur)).split("\0")[0]}function L(t){return t.reduce((e,n)=>e*n,1)}var k={dataspace:1,linkInfo:2,datatype:3,fillValue:5,link:6,externalFiles:7,layout:8,filters:11,attribute:12,continuation:16,symbolTable:17},R={gzip:1,shuffle:2,fletcher32:3},hr=[R.shuffle,R.gzip,R.fletcher32],
fr=2,pr=32,dr={4:"31,23,8,23,127",8:"63,52,11,52,1023"},Z=class{messages=[];constructor(e,n){let r=e.claim(n,16);S(r.uint(1)===1,"object header");let o=r.skip(1).uint(2),i=[e.claim(n+16,r.skip(4).uint(
4))];for(let s of i)for(;s.left;){e.count();let[a,c,l]=[s.uint(2),s.uint(2),s.uint(1)];S(c%8===0&&!(l&fr),"message");let u=s.skip(3).take(c);if(this.messages.push({kind:a,body:u}),a===k.continuation){
let h=new E(u);i.push(e.claim(h.uint(8),h.uint(8)))}}S(this.messages.length===o,"object header")}all(e){return this.messages.filter(n=>n.kind===e).map(({body:n})=>new E(n))}one(e){let n=this.all(e);return S(
n.length<=1,"object header, which repeats a message"),n[0]}};function he(t){let[e,n,r]=[t.uint(1)&15,t.uint(3),t.uint(4)],o=()=>!(n&1)&&t.uint(2)===0&&t.uint(2)===8*r,i="other";if(e===0&&[1,2,4,8].includes(
r)&&o())i=`${n&8?"int":"uint"}${8*r}`;else if(e===1&&(n&112)===32&&o()){let[s,a,c,l]=t.uints(4,1),u=[n>>8,s,a,l,t.uint(4)];c===0&&u.join()===dr[r]&&(i=`float${8*r}`)}else e===3?i="text":e===9&&(n&15)===
1&&(i="variable text");return{name:i,size:r}}function fe(t){let[e,n,r]=t.uints(3,1);S(e===1&&n<=pr,"dataspace");let o=t.skip(5).uints(n,8);return{shape:o,isFixed:!(r&1)||o.every(i=>i===t.uint(8))}}function ot(t,e,n){
if(!t)return[];let[r,o]=t.uints(2,1);S(r===1,"filter list"),t.skip(6);let i=hr;return Array.from({length:o},()=>{let[s,a,,c]=t.uints(4,2);x(i.includes(s),"filters",e,"uses a filter that is not allowed\
 there"),i=i.slice(i.indexOf(s)+1),t.take(a,8);let l=new E(t.take(4*c,8));return S(s!==R.shuffle||l.uint(4)===n,"shuffle filter"),s})}function st(t,e,n){let r=new Map;for(let o of e.all(k.attribute)){let[i,s]=o.uints(2,1);S(i>=1&&i<=3&&(i===1||!s),"attribute");let a=o.uints(3,2);i===3&&o.skip(1);let[c,l,u]=a.map(p=>o.take(p,i===1?8:
1));if(!n.includes(j(c)))continue;S(!r.has(j(c)),"object header, which repeats an attribute");let h=fe(new E(u)).shape.length===0;r.set(j(c),h?mr(t,new E(l),o):{type:"other"})}return r}function mr(t,e,n){
let{name:r,size:o}=he(e),i=n.take(o);if(r.endsWith("text"))return{type:"text",value:j(r==="text"?i:xr(t,new E(i))).replace(/ +$/,"")};if(r.startsWith("float")){let c=new DataView(i.buffer,i.byteOffset);
return{type:"real",value:o===4?c.getFloat32(0,!0):c.getFloat64(0,!0)}}if(r==="other")return{type:"other"};let s=i.reduceRight((c,l)=>(c<<8n)+BigInt(l),0n);return{type:"integer",value:Number(r.startsWith(
"int")?BigInt.asIntN(8*o,s):s)}}function xr(t,e){let[n,r,o]=[e.uint(4),e.uint(8),e.uint(4)];if(!n)return new Uint8Array;let i=t.peek(r,16).expect("GCOL",1).skip(3).uint(8),s=t.peek(r,i).skip(16);for(let a=1;;a++){
t.checkCount(a);let c=s.uint(2);S(c,"global heap");let l=s.take(s.skip(6).uint(8),8);if(c===o)return new E(l).take(n)}}var pe={group:0,chunks:1},Pe=24;function de(t,e,n,r){let o=[],i=[{address:e}];for(let s of i){let a=t.peek(s.address,Pe).expect("TREE",n),[c,l]=[a.uint(1),a.uint(2)];S(c===(s.level??c),"B-tree");let u=Pe+
l*(r+8)+r,h=t.claim(s.address,u).skip(Pe);for(let p=0;p<l;p++){let[d,m]=[new E(h.take(r)),h.uint(8)];c?i.push({address:m,level:c-1}):o.push({key:d,address:m})}t.checkCount(i.length+o.length)}return o}var Q={compact:0,contiguous:1,chunked:2,virtual:3};function it(t,e,n){x(!e.one(k.externalFiles),"external-storage",n,"is kept in another file");let[r,o,i]=[k.layout,k.datatype,k.dataspace].map(f=>e.one(
f));S(r&&o&&i,"dataset");let[s,a]=r.uints(2,1);x(a!==Q.virtual,"virtual",n,"is a virtual dataset"),S(s===3&&a<=Q.chunked,"layout"),S((e.one(k.fillValue)?.uint(1)??2)===2,"fill value");let c=he(o),{shape:l,
isFixed:u}=fe(i),h=ot(e.one(k.filters),n,c.size),p={name:n,type:c,shape:l,isPlain:u&&a!==Q.compact};if(a===Q.chunked)return{...p,...br(t,r,p,h)};S(!h.length,"dataset, which has filters but no chunks");
let d=a===Q.contiguous?r.uint(8):V;if(d===V)return{...p,chunks:[]};let{bytes:m}=t.claim(d,r.uint(8));return S(m.length===L(l)*c.size,"contiguous dataset"),{...p,chunks:[{origin:l.map(()=>0),bytes:m,filters:[]}]}}
function br(t,e,{shape:n,type:r},o){let i=e.uint(1)-1;S(i===n.length,"layout");let s=e.uint(8),a=e.uints(i,4);S(L(a)>0&&e.uint(4)===r.size,"layout");let c=s===V?[]:de(t,s,pe.chunks,16+8*i),l=new Set,u=c.
map(({key:h,address:p})=>{let[d,m]=h.uints(2,4),f=h.uints(i,8),b=f.every((v,w)=>v<n[w]&&v%a[w]===0);S(b&&!l.has(f.join()),"chunk index"),l.add(f.join());let y=o.filter((v,w)=>!(m&1<<w));return{origin:f,
bytes:t.claim(p,d).bytes,filters:y}});return{chunkShape:a,chunks:u}}var lt=[137,72,68,70,13,10,26,10],at=96,gr=2**31,ct=40,yr=2;function wr(t){let e=lt.every((n,r)=>t[r]===n);x(e,"signature","/","is not a .fstk file")}var me=class{space;root;linked=new Set;constructor(e){
wr(e),x(e.length>=at,"complete","/","is cut short");let n=new E(e).skip(lt.length),[r,,,,,o,i]=n.uints(8,1),[s,,a,c,,l]=n.skip(8).uints(6,8);x(!r&&o===8&&i===8&&!s&&c===V,"superblock","/","has another\
 HDF5 layout"),x(a<=gr,"file-size","/","is larger than 2 GiB"),x(a<=e.length,"complete","/","is cut short"),this.space=new ue(e.subarray(0,a)),this.space.claim(0,at),this.root=new Z(this.space,l),this.
linked.add(l)}attributes(e){return st(this.space,this.root,e)}survey(){let e=new Map,n=[{group:this.root,owner:"/"}];for(let{group:r,owner:o}of n)for(let[i,s]of this.links(r,o)){let a=r===this.root?i:
o;x(!this.linked.has(s),"links",a,"is a second name for an object"),this.linked.add(s);let c=new Z(this.space,s),l=c.one(k.symbolTable)||c.one(k.linkInfo);l&&n.push({group:c,owner:a});let u=l?null:it(
this.space,c,a);r===this.root&&e.set(i,u)}return this.space.checkOverlaps(),e}links(e,n){let r=e.one(k.symbolTable),o=e.one(k.linkInfo)||e.all(k.link).length;x(r&&!o,"links",n,"has links that are not \
in a symbol table");let[i,s]=r.uints(2,8),[a,,c]=this.space.claim(s,32).expect("HEAP",0).skip(3).uints(3,8),l=this.space.claim(c,a).bytes;return de(this.space,i,pe.group,8).flatMap(({address:u})=>{let h=this.
space.peek(u,8).expect("SNOD",1).skip(1).uint(2),p=this.space.claim(u,8+h*ct).skip(8);return Array.from({length:h},()=>{this.space.count();let d=new E(p.take(ct)),[m,f]=d.uints(2,8);S(m<a,"link");let b=j(
l.subarray(m));return x(d.uint(4)!==yr,"links",b,"is a soft link"),[b,f]})})}};var Sr=64*2**20,Ar=1032,ut=16384,ht="has a chunk that does not unpack to its declared size";function ft({name:t,type:e,shape:n,isPlain:r,chunkShape:o,chunks:i}){x(r,"storage",t,"is compact, or has a s\
hape that may grow");let s=o??n,a=L(s)*e.size;x(!o||a<=Sr,"chunk-size",t,"has chunks of over 64 MiB");let c=L(n.map((u,h)=>Math.ceil(u/s[h])));x(i.length===c,"written",t,"is not wholly stored");let l=({
bytes:u,filters:h})=>u.length*(h.includes(R.gzip)?Ar:1)>=a;x(i.every(l),"chunk-data",t,ht)}async function pt({name:t,type:e,shape:n,chunkShape:r,chunks:o}){let i=r??n,s=L(i)*e.size,a=new Uint8Array(L(
n)*e.size);for(let{origin:c,bytes:l,filters:u}of o){let h=u.includes(R.fletcher32)?l.subarray(0,-4):l;u.includes(R.gzip)&&(h=await vr(h,s)),x(h?.length===s,"chunk-data",t,ht),u.includes(R.shuffle)&&(h=
_r(h,e.size)),Er(h,i,c,a,n,e.size)}return a}async function vr(t,e){let n=0,o=new ReadableStream({pull(a){n<t.length?a.enqueue(t.slice(n,n+ut)):a.close(),n+=ut}}).pipeThrough(new DecompressionStream("d\
eflate")).getReader(),i=new Uint8Array(e),s=0;try{for(let a=await o.read();!a.done;a=await o.read())i.set(a.value,s),s+=a.value.length}catch{return await o.cancel().catch(()=>{}),null}return i.subarray(
0,s)}function _r(t,e){if(e===1)return t;let n=new Uint8Array(t.length),r=0;for(let o=0;o<e;o++)for(let i=o;i<n.length;i+=e)n[i]=t[r++];return n}function Er(t,e,n,r,o,i){let s=h=>h.map((p,d)=>L(h.slice(
d+1))*i),[a,c]=[s(e),s(o)],l=o.length-1;for(;l>0&&e[l]===o[l];)l--;let u=(h,p,d)=>{let m=Math.min(e[h],o[h]-n[h]),f=d+n[h]*c[h];if(h===l)r.set(t.subarray(p,p+m*a[h]),f);else for(let b=0;b<m;b++)u(h+1,
p+b*a[h],f+b*c[h])};u(0,0,0)}var C={sof0:192,sof1:193,soi:216,eoi:217,sos:218,app1:225,app2:226},kr=[196,200],Tr=255,Ir=2**21,De=65519;function dt(t,e){let n=i=>x(i,"jpeg",e,"is not a whole JPEG stream"),r=(i,s)=>t[i]===255&&t[i+
1]===s;n(r(0,C.soi)&&r(t.length-2,C.eoi));let o=[];for(let i=2;;){let[s,a]=[t[i+1],256*t[i+2]+t[i+3]],c=s>=192&&s<255&&(s<208||s>C.eoi);if(n(t[i]===255&&c&&a>=2&&o.length<Tr),s===C.sos)return[...o,{marker:s,
bytes:t.subarray(i)}];o.push({marker:s,bytes:t.subarray(i,i+2+a)}),i+=2+a}}function ee(t,e){let n=dt(t,e),r=n.filter(({marker:a})=>a>>4===12&&!kr.includes(a));x(r.length===1&&r[0].marker<=C.sof1,"jpeg",
e,"is not sequential");let[o,i]=[r[0].bytes,n[n.length-1].bytes],s=o[4]===8&&o[9]===3&&i[4]===3;return x(s,"jpeg",e,"does not have three interleaved components of 8 bits"),{height:256*o[5]+o[6],width:256*
o[7]+o[8]}}function Ce(t,e=new Uint8Array){let n=Math.ceil(e.length/De),r=Array.from({length:n},(a,c)=>{let l=e.subarray(c*De,(c+1)*De),u=l.length+16;return[Uint8Array.of(255,C.app2,u>>8,u&255),"ICC_P\
ROFILE\0",Uint8Array.of(c+1,n),l]}),o=dt(t,"/").filter(({marker:a})=>a!==C.app1&&a!==C.app2).map(({bytes:a})=>a),[i,...s]=o;return new Blob([t.subarray(0,2),i,...r.flat(),...s],{type:"image/jpeg"})}async function Ue(t,e,n){
let{width:r,height:o}=n,i=ee(t,e),a=i.width===r&&i.height===o?{}:{resizeWidth:r,resizeHeight:o},c=await createImageBitmap(Ce(t),{...a,resizeQuality:"high"}).catch(()=>{throw new H("jpeg",e,"does not d\
ecode")});try{let l=Math.min(o,Math.ceil(Ir/r)),u=new OffscreenCanvas(r,l).getContext("2d",{willReadFrequently:!0});if(!u)throw new RangeError("no memory is left for a canvas");let h=new Uint8Array(3*
r*o);for(let p=0,d=0;p<o;p+=l){u.clearRect(0,0,r,l),u.drawImage(c,0,-p);let m=u.getImageData(0,0,r,Math.min(l,o-p)).data;x(m[m.length-1],"jpeg",e,"does not decode");for(let f=0;f<m.length;f+=4)h[d++]=
m[f],h[d++]=m[f+1],h[d++]=m[f+2]}return{width:r,height:o,data:h}}finally{c.close()}}function T(t,e,n){return Math.min(Math.max(t,e),n)}function W({width:t,height:e},n,r=1/0){let o=Math.min(1,n/Math.max(t,e),Math.sqrt(r/(t*e))),i=s=>Math.max(1,Math.round(s*o));return{width:i(t),height:i(
e)}}function te(t,e){return Array.from({length:e},(n,r)=>{let[o,i]=[r*t/e,(r+1)*t/e],s=Math.floor(o),a=(c,l)=>(Math.min(i,s+l+1)-Math.max(o,s+l))/(i-o);return{first:s,shares:Array.from({length:Math.ceil(
i)-s},a)}})}function Oe(t,e,n=1){let[r,o]=[t.data,e.data],i=r.length/t.height,s=i/t.width,a=o instanceof Float32Array?0:.5,c=te(t.width,e.width),l=new Float32Array(i),u=0;for(let h of te(t.height,e.height)){
l.fill(0);for(let p=0;p<h.shares.length;p++){let[d,m]=[(h.first+p)*i,h.shares[p]*n];for(let f=0;f<i;f++)l[f]+=m*r[d+f]}for(let{first:p,shares:d}of c)for(let m=0;m<s;m++){let f=a;for(let b=0;b<d.length;b++)
f+=d[b]*l[(p+b)*s+m];o[u++]=f}}return e}function X(t,{width:e,height:n}){let{data:r}=t;if(e===t.width&&n===t.height&&r instanceof Uint8Array)return{width:e,height:n,data:r};let i=r.length/(t.width*t.height),
s={width:e,height:n,data:new Uint8Array(e*n*i)};return Oe(t,s,r instanceof Uint16Array?255/65535:1)}function _(t,e){let n=T(Math.floor(e),0,t.length-2);return t[n]+(e-n)*(t[n+1]-t[n])}function re({width:t,height:e}){return Math.ceil(t/16)*Math.ceil(e/16)}function $(t){return{width:16*Math.min(t,64),height:16*Math.ceil(t/64)}}function mt(t,e){let[n,r,o]=[t>>8,t>>4&15,t&15];return(16*
Math.floor(n/64)+r)*e.width+16*(n%64)+o}function K(t,{width:e,height:n},r){let o=Math.ceil(e/16);t.forEach((i,s)=>{let[a,c]=[16*(i%o),16*Math.floor(i/o)],[l,u]=[Math.min(16,e-a),Math.min(16,n-c)];for(let h=0;h<
u;h++)for(let p=0;p<l;p++)r((c+h)*e+a+p,(s*16+h)*16+p)})}function Br(t){return t instanceof Uint8Array||ArrayBuffer.isView(t)&&t.constructor.name==="Uint8Array"}function ne(t,...e){if(!Br(t))throw new Error("Uint8Array expected");if(e.length>0&&!e.includes(t.length))throw new Error("Uint8Array expected of length "+e+", got length="+t.length)}function ze(t,e=!0){if(t.destroyed)throw new Error("Hash instance has been destroyed");if(e&&t.finished)throw new Error("Hash#digest() has already been called")}function xt(t,e){ne(t);let n=e.outputLen;
if(t.length<n)throw new Error("digestInto() expects output buffer of length at least "+n)}function oe(...t){for(let e=0;e<t.length;e++)t[e].fill(0)}function be(t){return new DataView(t.buffer,t.byteOffset,t.byteLength)}function B(t,e){return t<<32-e|t>>>e}var Mr=typeof Uint8Array.from([]).toHex=="function"&&typeof Uint8Array.fromHex=="function",Fr=Array.from({length:256},(t,e)=>e.toString(16).padStart(2,"0"));function bt(t){if(ne(t),Mr)return t.toHex();
let e="";for(let n=0;n<t.length;n++)e+=Fr[t[n]];return e}function Lr(t){if(typeof t!="string")throw new Error("string expected");return new Uint8Array(new TextEncoder().encode(t))}function Ne(t){return typeof t=="string"&&(t=Lr(t)),ne(t),t}var xe=class{};function gt(t){let e=r=>t().update(Ne(r)).digest(),n=t();return e.outputLen=n.outputLen,e.blockLen=n.blockLen,e.create=()=>t(),e}function Rr(t,e,n,r){if(typeof t.setBigUint64=="function")return t.setBigUint64(e,n,r);let o=BigInt(32),i=BigInt(4294967295),s=Number(n>>o&i),a=Number(n&i),c=r?4:0,l=r?0:4;t.setUint32(e+c,s,r),t.setUint32(
e+l,a,r)}function yt(t,e,n){return t&e^~t&n}function wt(t,e,n){return t&e^t&n^e&n}var ge=class extends xe{constructor(e,n,r,o){super(),this.finished=!1,this.length=0,this.pos=0,this.destroyed=!1,this.
blockLen=e,this.outputLen=n,this.padOffset=r,this.isLE=o,this.buffer=new Uint8Array(e),this.view=be(this.buffer)}update(e){ze(this),e=Ne(e),ne(e);let{view:n,buffer:r,blockLen:o}=this,i=e.length;for(let s=0;s<
i;){let a=Math.min(o-this.pos,i-s);if(a===o){let c=be(e);for(;o<=i-s;s+=o)this.process(c,s);continue}r.set(e.subarray(s,s+a),this.pos),this.pos+=a,s+=a,this.pos===o&&(this.process(n,0),this.pos=0)}return this.
length+=e.length,this.roundClean(),this}digestInto(e){ze(this),xt(e,this),this.finished=!0;let{buffer:n,view:r,blockLen:o,isLE:i}=this,{pos:s}=this;n[s++]=128,oe(this.buffer.subarray(s)),this.padOffset>
o-s&&(this.process(r,0),s=0);for(let h=s;h<o;h++)n[h]=0;Rr(r,o-8,BigInt(this.length*8),i),this.process(r,0);let a=be(e),c=this.outputLen;if(c%4)throw new Error("_sha2: outputLen should be aligned to 3\
2bit");let l=c/4,u=this.get();if(l>u.length)throw new Error("_sha2: outputLen bigger than state");for(let h=0;h<l;h++)a.setUint32(4*h,u[h],i)}digest(){let{buffer:e,outputLen:n}=this;this.digestInto(e);
let r=e.slice(0,n);return this.destroy(),r}_cloneInto(e){e||(e=new this.constructor),e.set(...this.get());let{blockLen:n,buffer:r,length:o,finished:i,destroyed:s,pos:a}=this;return e.destroyed=s,e.finished=
i,e.length=o,e.pos=a,o%n&&e.buffer.set(r),e}clone(){return this._cloneInto()}},P=Uint32Array.from([1779033703,3144134277,1013904242,2773480762,1359893119,2600822924,528734635,1541459225]);var Pr=Uint32Array.from([1116352408,1899447441,3049323471,3921009573,961987163,1508970993,2453635748,2870763221,3624381080,310598401,607225278,1426881987,1925078388,2162078206,2614888103,3248222580,3835390401,
4022224774,264347078,604807628,770255983,1249150122,1555081692,1996064986,2554220882,2821834349,2952996808,3210313671,3336571891,3584528711,113926993,338241895,666307205,773529912,1294757372,1396182291,
1695183700,1986661051,2177026350,2456956037,2730485921,2820302411,3259730800,3345764771,3516065817,3600352804,4094571909,275423344,430227734,506948616,659060556,883997877,958139571,1322822218,1537002063,
1747873779,1955562222,2024104815,2227730452,2361852424,2428436474,2756734187,3204031479,3329325298]),U=new Uint32Array(64),Ge=class extends ge{constructor(e=32){super(64,e,8,!1),this.A=P[0]|0,this.B=P[1]|
0,this.C=P[2]|0,this.D=P[3]|0,this.E=P[4]|0,this.F=P[5]|0,this.G=P[6]|0,this.H=P[7]|0}get(){let{A:e,B:n,C:r,D:o,E:i,F:s,G:a,H:c}=this;return[e,n,r,o,i,s,a,c]}set(e,n,r,o,i,s,a,c){this.A=e|0,this.B=n|0,
this.C=r|0,this.D=o|0,this.E=i|0,this.F=s|0,this.G=a|0,this.H=c|0}process(e,n){for(let h=0;h<16;h++,n+=4)U[h]=e.getUint32(n,!1);for(let h=16;h<64;h++){let p=U[h-15],d=U[h-2],m=B(p,7)^B(p,18)^p>>>3,f=B(
d,17)^B(d,19)^d>>>10;U[h]=f+U[h-7]+m+U[h-16]|0}let{A:r,B:o,C:i,D:s,E:a,F:c,G:l,H:u}=this;for(let h=0;h<64;h++){let p=B(a,6)^B(a,11)^B(a,25),d=u+p+yt(a,c,l)+Pr[h]+U[h]|0,f=(B(r,2)^B(r,13)^B(r,22))+wt(r,
o,i)|0;u=l,l=c,c=a,a=s+d|0,s=i,i=o,o=r,r=d+f|0}r=r+this.A|0,o=o+this.B|0,i=i+this.C|0,s=s+this.D|0,a=a+this.E|0,c=c+this.F|0,l=l+this.G|0,u=u+this.H|0,this.set(r,o,i,s,a,c,l,u)}roundClean(){oe(U)}destroy(){
this.set(0,0,0,0,0,0,0,0),oe(this.buffer)}};var St=gt(()=>new Ge);var O={width:"integer",height:"integer",Pi_blades:"integer",Pi_rotation:"real"},At={F_I:"uint8 or uint16",I:"float32",Pi_radius:"float32",Pi_cats_eye:"float32",Pi_softness:"float32",response:"float32",
I_d_tiles:"uint32",I_d_cover:"uint8",I_d:"float32",F_Id:"uint8 or uint16",B_tiles:"uint32",B:"uint8",B_d_tiles:"uint32",B_d:"uint8",sources:"uint8",focus_distances:"float32",exif:"uint8",icc_profile:"\
uint8",thumbnail:"uint8"},vt={I_d_matte_tiles:"uint32",I_d_matte:"uint8",grain:"float32",grain_size:"float32",view_focus:"float32",view_aperture:"float32",view_iris:"float32",view_highlights:"float32",
view_tilt:"float32"},ye={...At,...vt},we=Object.keys(ye),He={checksum:[...Object.keys(At),...Object.keys(O)],checksum_1_1:Object.keys(vt)},_t=[...Object.keys(O),...Object.keys(He)],Et=["F_I","I","Pi_r\
adius","Pi_cats_eye","Pi_softness","response"];function kt(t,e){return e==="float32"?new Float32Array(t.buffer):e==="uint32"?new Uint32Array(t.buffer):e==="uint16"?new Uint16Array(t.buffer):t}function Tt(t,e,n){let r=new Map(n);for(let o of Object.keys(O)){let[i,s]=[e[o],O[o]==="real"],{buffer:a}=s?Float64Array.of(i):BigInt64Array.of(BigInt(i)),c=s?"float64":"int64";r.set(o,{type:c,shape:[
1],bytes:new Uint8Array(a)})}for(let[o,i]of Object.entries(He)){let s=[...r].filter(([l])=>i.includes(l)),a=t.get(o),c=s.length?a?.value===Dr(s):!a;x(c,"checksum",o,a?"does not match, so the file is d\
amaged":"is missing")}}function Dr(t){let e=St.create();for(let[n,{type:r,shape:o,bytes:i}]of t.sort(([s],[a])=>s<a?-1:1))e.update(new TextEncoder().encode(`${n} ${r} ${o.join(" ")}
`)).update(i);return bt(e.digest())}var It=2**20,Ve=["I_d","I_d_tiles","I_d_cover","F_Id"],Se=["view_focus","view_aperture"],Cr=[[Ve,[]],[["B_tiles","B"],[]],[["B_d_tiles","B_d"],Ve],[["I_d_matte_tiles","I_d_matte"],Ve],[["grain","grain\
_size"],[]],[Se,[]],[["view_iris"],Se],[["view_highlights"],Se],[["view_tilt"],Se]];function Bt(t){x(t.get("format")?.value==="fstk","format","format","is not fstk");let e=t.get("version"),n=e?.type===
"text"&&/^([1-9]\d{0,8}|0)\.\d{1,9}$/.exec(e.value);x(n,"version","version","is not of the form major.minor"),x(n[1]==="1","major-version","version",`is ${n[0]}, and this viewer reads 1.x`)}function Mt(t,e){
let n=s=>t.has(s)||e.has(s);for(let s of[...Object.keys(O),...Et])x(n(s),"required",s,"is missing");for(let[s,a]of Cr)if(s.some(n))for(let c of[...s,...a])x(n(c),"together",c,"is missing");let r=Object.
entries(O).map(([s,a])=>{let c=t.get(s);return x(c?.type===a,"type",s,`is not a scalar ${a} attribute`),[s,c.value]}),o=we.filter(n).map(s=>{let a=e.get(s),c=a&&ye[s].split(" or ").includes(a.type.name);
return x(c,"type",s,`is not a dataset of little-endian ${ye[s]}`),[s,a.shape]}),i={...Object.fromEntries(r),shapes:Object.fromEntries(o)};Or(i);for(let[s,a]of Object.entries(zr(i,e))){let c=i.shapes[s];
x(!c||Ur(c,a),"shape",s,`has the shape (${c?.join(", ")})`)}return i}function Ur(t,e){let n=(r,o)=>typeof r=="number"?t[o]===r:t[o]>=r[0]&&t[o]<=r[1];return t.length===e.length&&e.every(n)}function Or({
width:t,height:e,shapes:n}){for(let[a,c]of Object.entries({width:t,height:e}))x(c>=1&&c<=65500,"picture-size",a,"is not 1 to 65,500");x(t*e<=25e7,"picture-size","F_I","has over 250 million pixels");let[
r,o]=n.I,i=n.I.length===2&&r*o>=1&&r<=e&&o<=t;x(i&&r*o<=2**22,"grid-size","I","is no grid for this picture");let[s]=n.Pi_radius;x(s>=2&&s<=2e3,"slice-count","Pi_radius","is not for 2 to 2,000 slices")}
function zr({width:t,height:e,shapes:n},r){let[o]=n.Pi_radius,i=[1,re({width:n.I[1],height:n.I[0]})],s=l=>n[l]?.[0]??0,a=(l,u)=>n[l]?.length===1&&r.get(l)?.type.name==="uint8"?[[1,6*u.width*u.height+It]]:
[u.height,u.width,3],c=[[1,4*It]];return{F_I:a("F_I",{width:t,height:e}),Pi_radius:[o,o],Pi_cats_eye:[o,o],Pi_softness:[o,o],response:[[2,4096]],I_d_tiles:[i],I_d_cover:[s("I_d_tiles"),16,16],I_d:[s("\
I_d_tiles"),16,16],F_Id:a("F_Id",$(s("I_d_tiles"))),B_tiles:[i],B:[s("B_tiles"),16,16,3],B_d_tiles:[i],B_d:[s("B_d_tiles"),16,16,3],sources:c,focus_distances:[o],exif:c,icc_profile:c,thumbnail:c,I_d_matte_tiles:[
[1,re({width:t,height:e})]],I_d_matte:[s("I_d_matte_tiles"),16,16],grain:[[2,256]],grain_size:[1],view_focus:[[1,2e3],2],view_aperture:[1],view_iris:[2],view_highlights:[1],view_tilt:[4]}}var Ae=32,ve=16,se=1e4,je=[0,5,6,7,8,9],Nr=1024,Gr=[["depth-range","I",-1e4,1e4],["depth-range","I_d",-1e4,1e4],["radius-range","Pi_radius",0,1024],["cats-eye-range","Pi_cats_eye",0,.9],["softness-ran\
ge","Pi_softness",0,1],["grain-range","grain",0,.25],["grain-size","grain_size",0,2],["view-aperture","view_aperture",0,Ae],["view-highlights","view_highlights",0,ve]];function D(t,e,n){for(let r=0;r<
t.length;r++)if(!(t[r]>=e&&t[r]<=n))return!1;return!0}function Ft(t){return t.every((e,n)=>!n||e>t[n-1])}function Lt(t,e){for(let[c,l,u,h]of Gr){let p=`has a value outside ${u} to ${h}`;x(D(e[l]??[],u,
h),c,l,p)}let[n]=t.shapes.Pi_radius;Hr(t,e.Pi_radius,n);let{response:r,focus_distances:o,sources:i}=e,s=r[0]===0&&r[r.length-1]===1;x(s&&Ft(r),"response","response","does not rise from 0 to 1"),Vr(t,e);
let a=o?.every(c=>c>0)??!0;x(a,"focus-distances","focus_distances","has a value that is not above 0"),x(!i||jr(i,n),"sources","sources","is not a name for each slice"),Wr(e,n),Xr(t,e)}function Hr({Pi_blades:t,
Pi_rotation:e},n,r){for(let s=0;s<r;s++)x(n[s*r+s]===0,"radius-diagonal","Pi_radius","blurs what is in focus");let o=n.every((s,a)=>{let c=Math.sign(a%r-Math.floor(a/r));return s>=n[a+c*r]});x(o,"radi\
us-order","Pi_radius","shrinks away from the focus");let i=t===0||t%2===0&&D([t],4,16);x(i,"blades","Pi_blades","is not 0, or even from 4 to 16"),x(Math.abs(e)<=2*Math.PI,"rotation","Pi_rotation","is \
more than a turn")}function Vr(t,e){let[n,r]=t.shapes.I;for(let o of["I_d_tiles","B_tiles","B_d_tiles","I_d_matte_tiles"]){let i=e[o]??new Uint32Array,s=re(o==="I_d_matte_tiles"?t:{width:r,height:n});
x(D(i,0,s-1),"tile-range",o,"lists a tile that does not exist"),x(Ft(i),"tile-order",o,"does not increase")}}function jr(t,e){try{let n=new TextDecoder("utf-8",{fatal:!0}).decode(t).split("\0",e+2);return n.
length===e+1&&!n[e]}catch{return!1}}function Wr({view_focus:t,view_iris:e,view_tilt:n},r){if(t){let i=t.every((s,a)=>a%2===0||s>=t[a-1])&&D(t,0,r-1);x(i,"view-focus","view_focus","has a range that is \
not within the slices")}if(e){let o=je.includes(e[0])&&Math.abs(e[1])<=Math.fround(2*Math.PI);x(o,"view-iris","view_iris","is not an iris that a view may have")}if(n){let o=D(n.slice(0,2),0,1)&&D(n,-se,
se);x(o,"view-tilt","view_tilt","turns about a point outside, or is too steep")}}function Xr(t,e){let n=(o,i)=>{let s=e[o];t.shapes[o]?.length!==1||!(s instanceof Uint8Array)||x(i(ee(s,o)),"jpeg-size",
o,"is a JPEG of the wrong size")},r=o=>i=>i.width===o.width&&i.height===o.height;n("F_I",r(t)),n("F_Id",r($(e.I_d_tiles?.length??0))),n("thumbnail",({width:o,height:i})=>D([o,i],1,Nr))}var $r=16384,Kr={phone:4096**2,computer:5760**2};function Xe(){return matchMedia("(pointer: coarse)").matches}async function Rt(t){let e=new me(qr(t));Bt(e.attributes(["format","version"]));let n=e.survey(),
r=e.attributes(_t),o=Mt(r,n),i=we.flatMap(l=>n.get(l)??[]);i.forEach(ft);let s=new Map;for(let l of i){let{name:u,type:h,shape:p}=l;s.set(u,{type:h.name,shape:p,bytes:await pt(l)})}Tt(r,o,s);let a=[...s].
map(([l,{bytes:u,type:h}])=>[l,kt(u,h)]),c=Object.fromEntries(a);return Lt(o,c),Yr(o,c)}function qr(t){if(ArrayBuffer.isView(t))return new Uint8Array(t.buffer,t.byteOffset,t.byteLength);if(t?.byteLength===
void 0)throw new TypeError("read takes a file's ArrayBuffer");return new Uint8Array(t)}async function Yr(t,e){let{width:n,height:r,shapes:o}=t,{I_d_tiles:i,I_d_cover:s,I_d:a,F_Id:c,grain:l,grain_size:u}=e,
h=async(d,m,f)=>{let[b,y]=o[d]??[];return y===void 0?Ue(m,d,f):X({width:y,height:b,data:m},f)};e.thumbnail&&await Ue(e.thumbnail,"thumbnail",ee(e.thumbnail,"thumbnail"));let p=W(t,$r,Kr[Xe()?"phone":"\
computer"]);return{width:n,height:r,slices:o.Pi_radius[0],picture:await h("F_I",e.F_I,p),depth:{width:o.I[1],height:o.I[0],data:e.I},kernels:{radius:e.Pi_radius,catsEye:e.Pi_cats_eye,softness:e.Pi_softness,
blades:t.Pi_blades,rotation:t.Pi_rotation},response:e.response,dual:i&&s&&a&&c&&{tiles:i,cover:s,depth:a,colour:await h("F_Id",c,$(i.length)),highlights:We(e.B_d_tiles,e.B_d),matte:We(e.I_d_matte_tiles,
e.I_d_matte)},highlights:We(e.B_tiles,e.B),grain:l&&u&&{strength:l,size:u[0]},view:Jr(e),iccProfile:e.icc_profile}}function We(t,e){return t&&e&&{tiles:t,values:e}}function Jr(t){let{view_focus:e,view_aperture:n,
view_iris:r,view_tilt:o}=t;if(!e||!n)return;let i=(s,a)=>[e[2*a],e[2*a+1]];return{focus:Array.from({length:e.length/2},i),aperture:n[0],iris:r&&{blades:r[0],rotation:r[1]},highlights:t.view_highlights?.[0],
tilt:o&&{x:o[0],y:o[1],across:o[2],down:o[3]}}}var F=[0,1,2,3];for(;F[F.length-1]<=1024;)F.push(1.2*F[F.length-1]+.6);var Zr=.01;function ae(t){let e=0;return n=>{for(;e<t.length-2&&n>=t[e+1];)e++;for(;e>0&&n<t[e];)e--;return e+(n-t[e])/(t[e+1]-t[e])}}
function q({slices:t,kernels:{radius:e}}){let n=new Float64Array(t);for(let r=1;r<t;r++){let o=(e[(r-1)*t+r]+e[r*t+r-1])/2;n[r]=n[r-1]+Math.max(o,Zr)}return n}var ie=class{constructor(e,n,r){this.scene=
e;this.focus=n;let o=this.column(e.kernels.radius,(s,a)=>Math.sign(s-a)),i=_(o,n);this.radii=o.map(s=>r*(s-i))}scene;focus;radii;shape(e){let{radii:n,scene:r}=this,o=n.findIndex(s=>e<0?s>e:s>=e),i=o?r.
slices-1:0;return o>0&&(i=o-(n[o]-e)/(n[o]-n[o-1])),{catsEye:_(this.column(r.kernels.catsEye),i),softness:_(this.column(r.kernels.softness),i)}}column(e,n=(r,o)=>1){let{slices:r}=this.scene,o=T(Math.floor(
this.focus),0,r-2),i=this.focus-o;return Float64Array.from({length:r},(s,a)=>{let[c,l]=[o,o+1].map(u=>n(a,u)*e[a*r+u]);return c+i*(l-c)})}};var Pt=new WeakMap;function _e(t){let e=Pt.get(t);if(e)return e;let{depth:n,dual:r}=t,o=n.data.slice();return r&&K(r.tiles,n,(i,s)=>{r.cover[s]>0&&r.cover[s]<128&&(o[i]=r.depth[s])}),e={...n,data:o},Pt.
set(t,e),e}function $e(t){let{width:e,height:n,data:r}=_e(t),o=[];for(let a=0;a<n;a+=4)for(let c=0;c<e;c+=4)o.push(T(r[a*e+c],0,t.slices-1));let i=Float32Array.from(o).sort(),s=a=>i[Math.floor(a*(i.length-
1))];return[s(.01),s(.99)]}function Ee(t){let e=q(t),[n,r]=$e(t).map(i=>_(e,i)),o=Math.max(r-n,e[e.length-1]/3);return T(.02*Math.max(t.depth.width,t.depth.height)/o,1,16)}function Dt(t,e,n){let{width:r,
height:o,data:i}=_e(t),s=T(Math.floor(e*r/t.width),0,r-1),a=T(Math.floor(n*o/t.height),0,o-1);return i[a*r+s]}var Qr=200;function Ct(t){let e=new DataView(t.buffer,t.byteOffset,t.length),n=s=>String.fromCharCode(...t.subarray(s,s+4)),r=(s,a)=>Array.from({length:a},(c,l)=>e.getInt32(s+4*l)/65536),o=s=>{for(let a=0;a<
Math.min(e.getUint32(128),Qr);a++)if(n(132+12*a)===s)return e.getUint32(136+12*a);throw new RangeError(`no ${s}`)},i=s=>{if(n(s)==="para"){let l=e.getUint16(s+8);return ke(l,r(s+12,[1,3,4,5,7][l]))}let a=e.
getUint32(s+8);if(n(s)!=="curv"||s+12+2*a>t.length)throw new RangeError("no curve");if(a<2)return ke(0,[a?e.getUint16(s+12)/256:1]);let c=Array.from({length:a},(l,u)=>e.getUint16(s+12+2*u)/65535);return l=>_(
c,l*(a-1))};try{return n(16)!=="RGB "||n(20)!=="XYZ "?void 0:{curves:[..."rgb"].map(s=>i(o(`${s}TRC`))),primaries:[..."rgb"].map(s=>r(o(`${s}XYZ`)+8,3))}}catch{return}}function ke(t,e){let[n,r=1,o=0,i=0,
s=0,a=0,c=0]=e;if(n===void 0)throw new RangeError("no curve");let l=u=>Math.max(r*u+o,0)**n;return t<3?u=>l(u)+i:u=>u>=s?l(u)+a:i*u+c}var Ke=256,Ut=.004,qe=ke(3,[2.4,1/1.055,.055/1.055,1/12.92,.04045]),en={srgb:[[3.1341,-1.6174,-.4907],[-.9788,1.9163,.0334],[.072,-.229,1.4054]],"display-p3":[[2.404,-.9899,-.3976],[-.8422,1.7989,.016],
[.0482,-.0974,1.274]]},Y={space:"srgb"};function Ot(t,e){let n=t&&Ct(t);if(!n)return Y;let r=u=>en[u].flatMap(([h,p,d])=>n.primaries.map(m=>h*m[0]+p*m[1]+d*m[2])),o=u=>u.every((h,p)=>Math.abs(h-(p%4?0:
1))<Ut),i=e&&!o(r("srgb"))?"display-p3":"srgb",s=u=>new Float32Array(4*Ke).map((h,p)=>Math.sqrt(u[p%4]?.((p>>2)/(Ke-1))??0)),[a,c]=[s(n.curves),s([qe,qe,qe])];if(!a.every(Number.isFinite))return Y;let l=r(
i);return o(l)&&a.every((u,h)=>Math.abs(u-c[h])<Ut)?{space:i}:{space:i,conversion:{curves:{width:Ke,height:1,data:a},primaries:l}}}var zt=[[252,248,190,88,12],[244,146,56,24,10],[178,48,82,112,38]];function Nt(t){let{width:e,height:n,data:r}=_e(t),[o,i]=$e(t),s=new Uint8Array(3*r.length);return r.forEach((a,c)=>{let l=T((a-o)/Math.
max(i-o,1),0,1)*(zt[0].length-1);for(let u=0;u<3;u++)s[3*c+u]=_(zt[u],l)+.5}),{width:e,height:n,data:s}}var Gt=`// Step 4, and the division of step 5. Taps go in opposite pairs, which share most of the work.
uniform usampler2D sharp;
uniform vec2 gridSize;
uniform int blades;
uniform vec2 normals[16];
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
  float radius = kernel.x, edge = kernel.y, outer = radius + 0.5 * edge;
  vec2 shift = kernel.z * radius * (2.0 * centre / cell.zw - 1.0) * gridSize / length(gridSize);
  gather(centre, clamp(0.5 + (radius - length(shift)) / edge, 1e-6, 1.0));
  for (float y = 0.0; y * texel.y < outer; y++) {
    float last = floor(sqrt(outer * outer - y * y * texel.y * texel.y) / texel.x);
    for (float x = y > 0.0 ? -last : 1.0; x <= last; x++) {
      vec2 u = vec2(x, y) * texel;
      vec2 rho = vec2(sqrt(dot(u, u) + dot(shift, shift) + 2.0 * abs(dot(u, shift))));
      for (int side = 0; side < blades; side++) {
        rho = max(rho, dot(u, normals[side]) * vec2(1.0, -1.0));
      }
      vec2 weights = clamp(0.5 + (radius - (layer.y > 0.0 ? rho.yx : rho)) / edge, 0.0, 1.0);
      gather(centre + vec2(x, y), weights.x);
      gather(centre - vec2(x, y), weights.y);
    }
  }
  blurred = clamp(sum / max(known, LEAST_KNOWN * total), -BRIGHTEST, BRIGHTEST);
}
`;var Ht=`// Step 5, and O of step 8. Blending puts each layer behind those drawn before it.
uniform sampler2D blurred;
uniform vec2 gridSize;
flat in vec4 cell, layer, kernel;
layout(location = 0) out vec4 light;
layout(location = 1) out vec4 veil;

void main() {
  vec2 texel = clamp(gl_FragCoord.xy / gridSize * cell.zw, vec2(0.5), cell.zw - 0.5);
  light = textureLod(blurred, (cell.xy + texel) / vec2(textureSize(blurred, 0)), 0.0);
  veil = vec4(0.0, 0.0, 0.0, layer.y < -3.0 ? light.a : 0.0);
}
`;var Te=`// A part of one layer, on its sheet or over the grid.
layout(location = 0) in vec3 vertex; // x and y in the layer's texels, and its number on the sheet
uniform vec4 cells[48];   // left, top, width and height on the sheet
uniform vec4 layers[48];  // place, rung, and the width and height of a texel in grid pixels
uniform vec4 kernels[48]; // radius and width of the edge in grid pixels, and cat's eye
uniform vec2 targetSize;
uniform bool onSheet;
flat out vec4 cell, layer, kernel;

void main() {
  int index = int(vertex.z);
  cell = cells[index];
  layer = layers[index];
  kernel = kernels[index];
  vec2 share = onSheet ? (cell.xy + vertex.xy) / targetSize : vertex.xy / cell.zw;
  gl_Position = vec4(2.0 * share - 1.0, 0.0, 1.0);
}
`;var Vt=`// Step 3: a layer's light, area and known share, as means over each of its texels.
uniform vec2 gridSize;
flat in vec4 cell, layer, kernel;
out uvec4 planes; // the bits of the light, then area and known in 16 bits each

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
        light += weights.x * shares.x * gained(near.rgb);
        if (shares.y > 0.0) light += weights.y * shares.y * gained(texelFetch(back, pixel, 0).rgb);
      }
      area += dot(weights, shares);
      known += dot(weights, clamp(1.0 + offsets, 0.0, 1.0));
    }
  }
  float pixels = span.x * span.y;
  planes = uvec4(floatBitsToUint(light / pixels), packUnorm2x16(vec2(area, known) / pixels));
}
`;var Ie=`// The surfaces of the grid, as in surfaces.ts and places.ts.
uniform sampler2D front, back, places;
uniform float highlights;

// A surface's radiance under the view's gain for highlights.
vec3 gained(vec3 radiance) {
  if (highlights <= 1.0) return radiance + (highlights - 1.0) * max(radiance - 1.0, 0.0);
  float largest = max(radiance.r, max(radiance.g, radiance.b));
  return radiance * (1.0 + (highlights - 1.0) * clamp((largest - 0.8) / 0.2, 0.0, 1.0));
}
`;var z=8,J=2*F.length+4,an=-1e4,cn=.3;function jt(t,e,n){let{width:r,height:o,front:i,back:s,frontDepth:a,backDepth:c}=e,l=new Ye(t,n,r/t.depth.width),u=Je(t,n),h=Math.ceil(r/z),p=h*Math.ceil(o/z),d=[],
m=(y,v)=>{for(let w=Math.floor(y);w<y+1;w++)d[w+J]??=new Uint8Array(p),d[w+J][v]=1;return y},f=new Float32Array(4*r*o);for(let y=0,v=0;y<o;y++)for(let w=0;w<r;w++,v++){let A=4*v,I=Math.floor(y/z)*h+Math.
floor(w/z),le=(w+.5)/r,nt=(y+.5)/o;f[A]=f[A+2]=m(l.place(u(a[v],le,nt)),I),f[A+1]=an,f[A+3]=l.radius,s[A+3]&&(f[A+1]=m(l.place(u(c[v],le,nt)),I),!(i[A+3]>cn)&&(f[A+2]=f[A+1],f[A+3]=l.radius))}let b=(y,v)=>({
...l.layer(v-J),patches:y});return{places:f,layers:d.flatMap(b)}}function Je(t,{tilt:e}){let n=q(t),[r,o]=[ae(n),n[n.length-1]/(n.length-1)];return(i,s,a)=>{if(!e)return i;let c=e.across*(s-e.x)+e.down*
(a-e.y);return r(_(n,i)-c*o)}}var Ye=class{radius=0;depth=Number.NaN;placed=0;rungOf=ae(F.map(e=>e**2));ranges;constructor(e,{focus:n,aperture:r},o){this.ranges=n.map(([i,s])=>({near:i<s&&i===0?-1/0:i,
far:i<s&&s===e.slices-1?1/0:s,before:new ie(e,i,r*o),behind:new ie(e,s,r*o)}))}place(e){if(e===this.depth)return this.placed;let n=0,r=1/0;for(let i=0;i<this.ranges.length;i++){let{near:s,far:a,before:c,
behind:l}=this.ranges[i],u=0;e<s?u=_(c.radii,e):e>a&&(u=_(l.radii,e)),!(Math.abs(u)>=Math.abs(r))&&(n=i,r=u)}let o=Math.min(this.rungOf(r*r),F.length-1);return this.depth=e,this.radius=r,this.placed=Math.
fround(n*J+Math.sign(r)*o),this.placed}layer(e){let n=Math.round(e/J),r=e-n*J,o=F[Math.abs(r)],{before:i,behind:s}=this.ranges[n];return{place:e,rung:r,radius:o,...r<0?i.shape(-o):s.shape(o)}}};var ln=48,N=8,un=12;function hn(t){let e=1;for(;t>e*Math.min(4+2*e,un);)e++;return e}function Wt(t,e,n){let r=[[]],[o,i,s]=[0,0,0];for(let a of t){let c=hn(a.radius),[l,u]=[Math.ceil(e.width/c),Math.ceil(
e.height/c)];o+l>n.width&&([o,i]=[0,s]),(i+u>n.height||r[r.length-1].length===ln)&&(r.push([]),[o,i,s]=[0,0,0]),r[r.length-1].push({layer:a,left:o,top:i,width:l,height:u,step:c}),o+=l,s=Math.max(s,i+u)}
return r}function Xt(t,e,n,r){let[o,i]=[Math.ceil(t.width/N),Math.ceil(t.height/N)],s=(p,d)=>Array.from({length:Math.ceil(p/z)},(m,f)=>{let b=Math.floor(f*z*d/p)-n,y=Math.ceil((f+1)*z*d/p)+n;return[Math.
floor(Math.max(b,0)/N),Math.ceil(Math.min(y,d)/N)]}),[a,c]=[s(e.width,t.width),s(e.height,t.height)],l=new Uint8Array(o*i),{patches:u}=t.layer;for(let p=u.indexOf(1);p>=0;p=u.indexOf(1,p+1)){let[d,m]=a[p%
a.length],[f,b]=c[Math.floor(p/a.length)];for(let y=f;y<b;y++)for(let v=d;v<m;v++)l[y*o+v]=1}let h=[];for(let p=0;p<i;p++){let[d,m]=[p*N,Math.min((p+1)*N,t.height)];for(let f=0;f<o;f++){if(!l[p*o+f])continue;
let b=f*N;for(;f<o&&l[p*o+f];)f++;let y=Math.min(f*N,t.width);h.push(b,d,r,y,d,r,b,m,r),h.push(y,d,r,y,m,r,b,m,r)}}return h}var fn={vertex:Te,fragment:Ie+Vt},pn={vertex:Te,fragment:Gt},dn={vertex:Te,fragment:Ht},mn=22e5,xn=4,bn=[0,0,0,0],gn=[0,0,0,1],yn=.1;function $t(t,e,n,r,o){let i=o.front,s=wn(i,t.longestSide),a=t.texture(
"sharp sheet","RGBA32UI",s),c=t.texture("blurred sheet","RGBA16F",s),[l,u]=[t.texture("light","RGBA16F",i),t.texture("open","RGBA8",i)],h=An(n.iris??e.kernels);return Wt(r,i,s).forEach((p,d)=>{let m=p.
map(w=>Sn(w,i,n)),f={...o,...h,sharp:a,blurred:c,gridSize:[i.width,i.height],cells:p.flatMap(({left:w,top:A,width:I,height:le})=>[w,A,I,le]),layers:p.flatMap(({layer:w},A)=>[w.place,w.rung,...m[A].texel]),
kernels:m.flatMap(({radius:w,edge:A,catsEye:I})=>[w,A,I,0])},b=w=>Float32Array.from(p.flatMap((A,I)=>Xt(A,i,w*m[I].reach,I))),y=b(1),v={inputs:{...f,onSheet:1},clear:bn};t.draw({shaders:fn,...v,targets:[
a],triangles:b(2)}),t.draw({shaders:pn,...v,targets:[c],triangles:y}),t.draw({shaders:dn,inputs:{...f,onSheet:0},targets:[l,u],clear:d?void 0:gn,triangles:y,behind:!0})}),{light:l,open:u}}function wn({
width:t,height:e},n){let r=T(Math.floor(mn/(t*e)),1,12),o=Math.ceil(Math.sqrt(r)),i=(s,a)=>Math.min(a*(s+xn),n);return{width:i(t,o),height:i(e,Math.floor(r/o))}}function Sn({layer:t,width:e,height:n,step:r},o,{
iris:i}){let s=Math.min(t.softness,i?.blades?yn:1),a=Math.sqrt(Math.max(t.radius**2-.5,0)),c=1+(s*t.radius)**2,l=Math.sqrt(Math.max(c-3*(r**2-1),r**2)),u=[o.width/e,o.height/n].map(p=>Math.max(p,.8*r)),
h=Math.ceil((a+l/2)/Math.min(...u));return{radius:a,edge:l,catsEye:t.catsEye,texel:u,reach:h}}function An({blades:t,rotation:e}){let n=Math.sqrt(t*Math.tan(Math.PI/t)/Math.PI),o=Array.from({length:t},
(i,s)=>e+2*Math.PI*s/t).flatMap(i=>[n*Math.cos(i),n*Math.sin(i)]);return{blades:t,normals:t?o:[0,0]}}var Kt=`// Steps 6 and 7, and the terms of steps 8 and 9 that lie on the grid.
uniform sampler2D light, open, backdrop;
uniform sampler2D codes; // by the square root of radiance, which spaces them about evenly
uniform sampler2D grain;
uniform float enlargement;  // s of step 8
uniform float grainSpread;  // from a squared radius to how far blur thins the picture's own noise
uniform bool restoresDetail;
layout(location = 0) out vec4 base;    // V - M V0, and M
layout(location = 1) out vec2 weights; // of the finest detail, and of the noise

vec3 coded(vec3 radiance) {
  vec3 root = sqrt(max(radiance, 0.0));
  return vec3(lookUp(codes, root.r).r, lookUp(codes, root.g).r, lookUp(codes, root.b).r);
}

float nearestRadius(ivec2 pixel) {
  vec2 nearest = vec2(1e9);
  for (int y = -1; y <= 1; y++) {
    for (int x = -1; x <= 1; x++) {
      ivec2 neighbour = clamp(pixel + ivec2(x, y), ivec2(0), textureSize(places, 0) - 1);
      vec2 surface = texelFetch(places, neighbour, 0).zw;
      if (surface.x < nearest.x) nearest = surface;
    }
  }
  return nearest.y;
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 layers = texelFetch(light, pixel, 0);
  vec3 view = coded(layers.rgb + layers.a * texelFetch(backdrop, pixel, 0).rgb);
  float clear = texelFetch(open, pixel, 0).a, radius = nearestRadius(pixel), r2 = radius * radius;

  float kept = restoresDetail ? clear * exp(-0.95 * r2) : 0.0;
  vec4 near = texelFetch(front, pixel, 0);
  vec3 sharp = coded(mix(gained(texelFetch(back, pixel, 0).rgb), gained(near.rgb), near.a));
  base = vec4(view - kept * sharp, kept);

  float strength = lookUp(grain, dot(view, vec3(0.299, 0.587, 0.114))).r;
  weights.x = enlargement > 1.0 ? clear * exp(-0.3 * enlargement * enlargement * r2) : kept;
  weights.y = strength * sqrt(max(0.64 - clear * clear / (1.0 + grainSpread * r2), 0.0));
}
`;var Be=`// One triangle over the whole target.
layout(location = 0) in vec3 vertex;

void main() {
  gl_Position = vec4(vertex, 1.0);
}
`;var qt=`// Steps 8 and 9: the grid's view enlarged, with the picture's detail and the grain.
uniform sampler2D base, weights, picture, noise;

vec3 pictureAt(vec2 position) {
  return textureLod(picture, position / targetSize, 0.0).rgb;
}

void main() {
  vec2 position = here();
  vec4 view = textureLod(base, position / targetSize, 0.0);
  vec2 weight = textureLod(weights, position / targetSize, 0.0).xy;
  if (view.a + weight.x > 1e-3) {
    vec2 corner = vec2(0.5, -0.5); // four taps between pixels make the filter (1, 2, 1) / 4
    vec3 soft = 0.25 * (pictureAt(position + corner.xx) + pictureAt(position + corner.xy) +
                        pictureAt(position + corner.yx) + pictureAt(position + corner.yy));
    view.rgb += view.a * soft + weight.x * (texelFetch(picture, ivec2(position), 0).rgb - soft);
  }
  if (weight.y > 0.0) view.rgb += weight.y * texelFetch(noise, ivec2(position) & 511, 0).r;
  show(view.rgb);
}
`;var Yt=`// The picture itself.
uniform sampler2D picture;

void main() {
  show(textureLod(picture, here() / targetSize, 0.0).rgb);
}
`;var Ze=`// From the picture's codes to the canvas's, as in colour.ts.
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
`;var Me=`// A table in one row of a texture, at a share from 0 to 1 of its length.
vec4 lookUp(sampler2D table, float share) {
  float entries = float(textureSize(table, 0).x);
  return textureLod(table, vec2((clamp(share, 0.0, 1.0) * (entries - 1.0) + 0.5) / entries, 0.5), 0.0);
}
`;var Bn={vertex:Be,fragment:Me+Ie+Kt},Mn={vertex:Be,fragment:Me+Ze+qt},Fn={vertex:Be,fragment:Me+Ze+Yt},Qe=1024,Ln={width:1,height:1,data:new Float32Array(4)};function et(t,e,n){let r={picture:t.texture(
"picture","RGB8",e),...Zt(t,n)};t.draw({shaders:Fn,inputs:r})}function Jt(t,e,n,r){let{scene:o}=e,i=t.canvas,{surfaces:s,backdrop:a}=e.grid(i),c={width:s.width,height:s.height},{places:l,layers:u}=jt(
o,s,n),h={front:t.texture("front","RGBA32F",{...c,data:s.front}),back:t.texture("back","RGBA32F",{...c,data:s.back}),places:t.texture("places","RGBA32F",{...c,data:l}),highlights:n.highlights??1},p=$t(
t,o,n,u,h),d=e.grain(i),m=t.texture("base","RGBA16F",c),f=t.texture("weights","RG16F",c),b=c.width===o.width&&c.height===o.height;t.draw({shaders:Bn,targets:[m,f],inputs:{...h,...p,backdrop:t.texture(
"backdrop","RGBA16F",{...c,data:a}),codes:t.texture("codes","R16F",Rn(o)),grain:t.texture("grain","R16F",d.strength),grainSpread:(o.width/c.width)**2/d.halvedAt,enlargement:i.width/c.width,restoresDetail:+(!b||
h.highlights!==1)}}),t.draw({shaders:Mn,inputs:{base:m,weights:f,picture:t.texture("picture","RGB8",e.picture(i)),noise:t.texture("noise","R16F",d.noise),...Zt(t,r)}})}function Rn({response:t}){let e=ae(
t),n=(r,o)=>e((o/(Qe-1))**2)/(t.length-1);return{width:Qe,height:1,data:new Float32Array(Qe).map(n)}}function Zt(t,{conversion:e}){return{convertsColour:+!!e,curves:t.texture("curves","RGBA16F",e?.curves??
Ln),primaries:e?.primaries??new Float32Array(9)}}var g=globalThis.WebGL2RenderingContext,Pn=`#version 300 es
precision highp float; precision highp int; precision highp sampler2D; precision highp usampler2D;
`,Dn=2,Qt=50,Cn=3e3,Un={R8:["RED","UNSIGNED_BYTE","LINEAR"],RGB8:["RGB","UNSIGNED_BYTE","LINEAR"],RGBA8:["RGBA","UNSIGNED_BYTE","LINEAR"],R16F:["RED","FLOAT","LINEAR"],RG16F:["RG","FLOAT","LINEAR"],RGBA16F:[
"RGBA","FLOAT","LINEAR"],RGBA32F:["RGBA","FLOAT","NEAREST"],RGBA32UI:["RGBA_INTEGER","UNSIGNED_INT","NEAREST"]},On=Float32Array.of(-1,-1,0,3,-1,0,-1,3,0),er=new WeakMap,Fe=class t{constructor(e,n){this.
canvas=e;this.gl=n;this.start(),e.addEventListener("webglcontextlost",r=>{r.preventDefault(),this.isStarted=!1}),e.addEventListener("webglcontextrestored",()=>{this.start(),this.redraw()})}canvas;gl;redraw=()=>{};isStarted=!1;programs=new Map;textures=new Map;static of(e){
let n=er.get(e)??new t(e,zn(e));return er.set(e,n),n}start(){let{gl:e}=this;if(this.programs.clear(),this.textures.clear(),!(e.getExtension("EXT_color_buffer_half_float")??e.getExtension("EXT_color_bu\
ffer_float"))&&!e.isContextLost())throw new Error("this browser cannot draw in floats");e.pixelStorei(g.UNPACK_ALIGNMENT,1),e.disable(g.DITHER),e.blendFuncSeparate(g.DST_ALPHA,g.ONE,g.ZERO,g.ONE_MINUS_SRC_ALPHA),
e.bindBuffer(g.ARRAY_BUFFER,e.createBuffer()),e.enableVertexAttribArray(0),e.vertexAttribPointer(0,3,g.FLOAT,!1,0,0),this.isStarted=!0}get isLost(){return!this.isStarted||this.gl.isContextLost()}async ready(){
for(let e=0;this.isLost;e+=Qt){if(e>Cn)throw new Error("the browser has taken WebGL away");await tr(Qt)}}get hasColourSpaces(){return"drawingBufferColorSpace"in this.gl}prepareCanvas({width:e,height:n},r){
let{canvas:o,gl:i}=this;if(this.hasColourSpaces&&i.drawingBufferColorSpace!==r&&(i.drawingBufferColorSpace=r),o.width===e&&o.height===n)return;Object.assign(o,{width:e,height:n});let s={width:i.drawingBufferWidth,
height:i.drawingBufferHeight};s.width&&s.width*s.height<e*n&&Object.assign(o,s)}get longestSide(){let{gl:e}=this,n=[g.MAX_TEXTURE_SIZE,g.MAX_RENDERBUFFER_SIZE];return Math.min(...n.map(r=>e.getParameter(
r)))}texture(e,n,{width:r,height:o,data:i}){let{gl:s}=this,[a,c,l]=Un[n],u=this.textures.get(e);return(u?.width!==r||u.height!==o)&&(u&&s.deleteTexture(u.handle),u={handle:s.createTexture(),format:n,width:r,
height:o},this.textures.set(e,u),s.bindTexture(g.TEXTURE_2D,u.handle),s.texStorage2D(g.TEXTURE_2D,1,g[n],r,o),s.texParameteri(g.TEXTURE_2D,g.TEXTURE_MIN_FILTER,g[l]),s.texParameteri(g.TEXTURE_2D,g.TEXTURE_MAG_FILTER,
g[l]),s.texParameteri(g.TEXTURE_2D,g.TEXTURE_WRAP_S,g.CLAMP_TO_EDGE),s.texParameteri(g.TEXTURE_2D,g.TEXTURE_WRAP_T,g.CLAMP_TO_EDGE)),i&&i!==u.holds&&(s.bindTexture(g.TEXTURE_2D,u.handle),s.texSubImage2D(
g.TEXTURE_2D,0,0,0,r,o,g[a],g[c],i),u.holds=i),u}draw({shaders:e,inputs:n,targets:r=[],clear:o,triangles:i=On,behind:s}){let{gl:a}=this,c=r.length?a.createFramebuffer():null;a.bindFramebuffer(g.FRAMEBUFFER,
c);let l=r.map((p,d)=>g.COLOR_ATTACHMENT0+d);r.forEach(({handle:p},d)=>{a.framebufferTexture2D(g.FRAMEBUFFER,l[d],g.TEXTURE_2D,p,0)}),c&&a.drawBuffers(l);let{width:u,height:h}=r[0]??this.canvas;a.viewport(
0,0,u,h),r.forEach(({format:p},d)=>{o&&a[p==="RGBA32UI"?"clearBufferuiv":"clearBufferfv"](g.COLOR,d,o)}),s?a.enable(g.BLEND):a.disable(g.BLEND),this.use(this.program(e),{...n,targetSize:[u,h]}),a.bufferData(
g.ARRAY_BUFFER,i,g.STREAM_DRAW),a.drawArrays(g.TRIANGLES,0,i.length/3),a.deleteFramebuffer(c)}release(){for(let{handle:e}of this.textures.values())this.gl.deleteTexture(e);this.textures.clear(),this.redraw=
()=>{},Object.assign(this.canvas,{width:1,height:1})}async finished(){let{gl:e}=this,n=e.fenceSync(g.SYNC_GPU_COMMANDS_COMPLETE,0);for(e.flush();n&&e.clientWaitSync(n,0,0)===g.TIMEOUT_EXPIRED;)await tr(
Dn);if(e.isContextLost())return;e.deleteSync(n);let r=e.getError();if(r===g.OUT_OF_MEMORY)throw new RangeError("no graphics memory is left");if(r&&r!==g.CONTEXT_LOST_WEBGL)throw new Error(`WebGL faile\
d with ${r}`)}program(e){let{gl:n}=this,r=this.programs.get(e)??Nn(n,e);return this.programs.set(e,r),r}use(e,n){let{gl:r}=this;r.useProgram(e);let o=r.getProgramParameter(e,g.ACTIVE_UNIFORMS);for(let i=0,
s=0;i<o;i++){let a=r.getActiveUniform(e,i);if(!a)return;let c=a.name.replace("[0]",""),[l,u]=[r.getUniformLocation(e,c),n[c]];if(u===void 0)throw new Error(`a shader lacks its input ${c}`);if(typeof u==
"number")a.type===g.FLOAT?r.uniform1f(l,u):r.uniform1i(l,u);else if("handle"in u)r.activeTexture(g.TEXTURE0+s),r.bindTexture(g.TEXTURE_2D,u.handle),r.uniform1i(l,s++);else{let h=Float32Array.from(u);a.
type===g.FLOAT?r.uniform1fv(l,h):a.type===g.FLOAT_VEC2?r.uniform2fv(l,h):a.type===g.FLOAT_VEC4?r.uniform4fv(l,h):r.uniformMatrix3fv(l,!0,h)}}}};function tr(t){return new Promise(e=>setTimeout(e,t))}function zn(t){
let e=t.getContext("webgl2",{antialias:!1,depth:!1,preserveDrawingBuffer:!0});if(!e)throw new Error("this browser has no WebGL 2, or the canvas is in other use");return e}function Nn(t,{vertex:e,fragment:n}){
let r=t.createProgram(),o=[g.VERTEX_SHADER,g.FRAGMENT_SHADER].flatMap((i,s)=>{let a=t.createShader(i);return a?(t.shaderSource(a,Pn+[e,n][s]),t.compileShader(a),t.attachShader(r,a),[a]):[]});if(t.linkProgram(
r),!t.getProgramParameter(r,g.LINK_STATUS)&&!t.isContextLost()){let i=o.map(s=>t.getShaderInfoLog(s));throw new Error(`a shader failed: ${i.join("")}${t.getProgramInfoLog(r)}`)}return r}var Gn=5,Hn=-300;function nr(t,e,n){let{width:r,height:o,front:i,back:s,frontDepth:a,backDepth:c}=t,l=-1/0;for(let f=0;f<r*o;f++)l=Math.max(l,(s[4*f+3]?c:a)[f]);let u=_(e,l),h=new Float64Array(4*r*o),
p=(f,b,y)=>{let v=Math.max(_(e,y)-u,Hn),w=f[b+3]*Math.exp(v);for(let A=0;A<3;A++)h[b+A]+=w*T(f[b+A],0,1);h[b+3]+=w};for(let f=0;f<r*o;f++)p(i,4*f,a[f]),s[4*f+3]&&p(s,4*f,c[f]);let d=Math.exp(-1/(Gn*n));
for(let f=0;f<o;f++)rr(h.subarray(4*r*f,4*r*(f+1)),4,d);rr(h,4*r,d);let m=new Float32Array(h.length);for(let f=0;f<h.length;f++)m[f]=h[f]/h[f|3];return m}function rr(t,e,n){for(let r=e;r<t.length;r++)
t[r]+=n*t[r-e];for(let r=t.length-e;r<t.length;r++)t[r]/=1-n*n;for(let r=t.length-e-1;r>=0;r--)t[r]+=n*t[r+e]}function or({grain:t},e){if(!t){let o={width:1,height:1,data:new Float32Array(1)};return{strength:o,noise:o,halvedAt:1}}let n=Math.sqrt(1+(e**2-1)/(1+4*Math.PI*t.size**2)),r=t.strength.map(o=>o/n);return{
strength:{width:r.length,height:1,data:r},noise:{width:512,height:512,data:jn(t.size/e)},halvedAt:.4+4*t.size**2}}function Vn(t){let e=Math.imul(t^t>>>16,2146121005);return e=Math.imul(e^e>>>15,2221713035),
e^=e>>>16,((e&255)+(e>>>8&255)+(e>>>16&255)+(e>>>24)-510)/147.8}function jn(t){let n=Array.from({length:9},(s,a)=>Math.exp(-((a-4)**2)/(2*t**2+1e-4))),r=Math.hypot(...n),o=s=>new Float32Array(512*512).
map((a,c)=>{let[l,u]=[c%512,Math.floor(c/512)],h=0;for(let p=0;p<n.length;p++)h+=n[p]*s[l*512+(u+p-4&511)];return h/r}),i=new Float32Array(512*512).map((s,a)=>Vn(a));return o(o(i))}var Wn=1/8,Xn=.01;function sr({width:t,height:e}){let n=r=>new Float32Array(r*t*e);return{width:t,height:e,front:n(4),back:n(4),frontDepth:n(1),backDepth:n(1)}}function ir({picture:t,depth:e,response:n,
dual:r,highlights:o}){let i=sr(e),{front:s,back:a,frontDepth:c,backDepth:l}=i,u={...e,data:new Float32Array(3*e.data.length)},{data:h}=Oe(t,u,(n.length-1)/255);for(let d=0;d<e.data.length;d++){for(let m=0;m<
3;m++)s[4*d+m]=_(n,h[3*d+m]);s[4*d+3]=1}c.set(e.data);let p=(d,m=o)=>m&&K(m.tiles,e,(f,b)=>{for(let y=0;y<3;y++)d[4*f+y]*=2**(m.values[3*b+y]/16)});return p(s),r&&(K(r.tiles,e,(d,m)=>{let f=3*mt(m,r.colour);
for(let b=0;b<3;b++){let y=r.colour.data[f+b]/255;a[4*d+b]=_(n,y*(n.length-1))}}),r.highlights&&p(a,r.highlights),K(r.tiles,e,(d,m)=>{let f=r.cover[m]/255;if(f){for(let b=4*d;b<4*d+3;b++)s[b]=a[b]+(s[b]-
a[b])/f;s[4*d+3]=f,a[4*d+3]=1,l[d]=Math.max(r.depth[m],c[d])}})),i}function ar(t,e){let n=sr(e),r=te(t.width,e.width),o=new Float64Array(10),i=(a,c,l,u,h)=>{for(let p=0;p<3;p++)o[a+p]+=c*l[4*u+p];o[a+
3]+=c*h,o[a+4]+=c},s=0;for(let a of te(t.height,e.height))for(let{first:c,shares:l}of r){let u=a.first*t.width+c,h=1/0,p=-1/0;for(let f=0;f<a.shares.length;f++)for(let b=0,y=u+f*t.width;b<l.length;b++,
y++)h=Math.min(h,t.frontDepth[y]),p=Math.max(p,(t.back[4*y+3]?t.backDepth:t.frontDepth)[y]);let d=p-h>Wn?(h+p)/2:1/0,m=0;o.fill(0);for(let f=0;f<a.shares.length;f++)for(let b=0,y=u+f*t.width;b<l.length;b++,
y++){let v=a.shares[f]*l[b],w=v*t.front[4*y+3],A=t.frontDepth[y]>d;if(i(A?5:0,w,t.front,y,t.frontDepth[y]),A&&(m+=w),!t.back[4*y+3])continue;let I=t.backDepth[y];i(I>d?5:0,v-w+Xn*w,t.back,y,I),I>d&&(m+=
v-w)}for(let f=0;f<3;f++)n.front[4*s+f]=o[f]/o[4];if(n.front[4*s+3]=1-m,n.frontDepth[s]=o[3]/o[4],o[9]){for(let f=0;f<3;f++)n.back[4*s+f]=o[5+f]/o[9];n.back[4*s+3]=1,n.backDepth[s]=o[8]/o[9]}s++}return n}var $n=13e5,Kn=3;function tt(t){let e=new Map;return n=>{let r=`${n.width} ${n.height}`,o=e.get(r)??t(n);return e.delete(r),e.set(r,o),e.size>Kn&&e.delete([...e.keys()][0]),o}}var Le=class{constructor(e){
this.scene=e;this.picture=tt(n=>X(e.picture,n)),this.grain=tt(n=>or(e,e.width/n.width)),this.grids=tt(n=>{this.stored??=ir(e);let o=n.width===e.depth.width&&n.height===e.depth.height?this.stored:ar(this.
stored,n),i=nr(o,q(e),n.width/e.depth.width);return{surfaces:o,backdrop:i}})}scene;picture;grain;grids;stored;grid(e){let{width:n,height:r}=W(this.scene.depth,1/0,Xe()?$n:1/0);return this.grids({width:Math.
min(n,e.width),height:Math.min(r,e.height)})}};var qn=16;function G(t,e){if(!t)throw new RangeError(e)}function ce(t,e,n){return t.every(r=>typeof r=="number"&&D([r],e,n))}function rt(t,e){let{focus:n,aperture:r=1,iris:o,highlights:i=1,tilt:s}=e,a=t.
slices-1,c=n==="all"?[[0,a]]:typeof n=="number"?[[n,n]]:n,l=h=>Array.isArray(h)&&h.length===2&&ce(h,0,a)&&h[0]<=h[1];G(Array.isArray(c)&&c.length&&c.every(l),`focus must be a slice from 0 to ${a}, "al\
l", or a list of [near, far] slices`);let u=r==="auto"?Ee(t):r;return G(ce([u],0,Ae),`aperture must be 0 to ${Ae}, or "auto"`),G(ce([i],0,ve),`highlights must be 0 to ${ve}`),G(!o||je.includes(o.blades)&&
Number.isFinite(o.rotation),"iris must be {blades, rotation}, with 0 or 5 to 9 blades"),G(!s||ce([s.x,s.y],0,1)&&ce([s.across,s.down],-se,se),"tilt must be {x, y, across, down}, with x and y from 0 to\
 1"),{focus:Yn(c),aperture:u,iris:o,highlights:i,tilt:s}}function Yn(t){let e=[];for(let[n,r]of[...t].sort(([o],[i])=>o-i)){let o=e.at(-1);o&&n<=o[1]?o[1]=Math.max(o[1],r):e.push([n,r])}for(;e.length>
qn;){let n=e.slice(1).map(([o],i)=>o-e[i][1]),r=n.indexOf(Math.min(...n));e.splice(r,2,[e[r][0],e[r+1][1]])}return e}function cr({slices:t},{focus:[[e,n]],aperture:r}){return r===0||e===0&&n===t-1}var Jn=.95,Re=class{constructor(e,n){this.scene=e;this.canvas=n;this.gpu=Fe.of(n),this.stage=new Le(e),this.colour=Ot(e.iccProfile,this.gpu.hasColourSpaces)}scene;canvas;gpu;stage;colour;depth;get autoAperture(){
return Ee(this.scene)}openingView(){let{view:e,width:n,height:r}=this.scene;if(e)return e;let o=this.focusAt(n/2,r/2);return{focus:[[o,o]],aperture:this.autoAperture}}focusAt(e,n,r){let{scene:o}=this;
G(Number.isFinite(e)&&Number.isFinite(n),"x and y must be pixels of the picture");let i=Je(o,{tilt:r})(Dt(o,e,n),e/o.width,n/o.height);return T(i,0,o.slices-1)}async render(e){await this.show(rt(this.
scene,e),e)}async renderDepth(e={}){await this.show("depth",e)}async toJpeg(e){let n=e==="depth",r=n?e:rt(this.scene,e);await this.gpu.ready();let o=new Promise(a=>{this.draw(r,n?{}:e,Y),this.canvas.toBlob(
a,"image/jpeg",Jn)});this.gpu.redraw();let[i]=await Promise.all([o,this.gpu.finished()]);if(!i||this.gpu.isLost)throw new RangeError("no memory is left for a picture this large");let s=new Uint8Array(
await i.arrayBuffer());return Ce(s,n?void 0:this.scene.iccProfile)}release(){this.gpu.release()}async show(e,{maxSide:n}){let{gpu:r}=this;do await r.ready(),this.draw(e,{maxSide:n},this.colour),r.redraw=
()=>this.draw(e,{maxSide:n},this.colour),await r.finished();while(r.isLost)}draw(e,{maxSide:n=1/0},r){let{gpu:o,scene:i,stage:s}=this;G(n>=1,"maxSide must be 1 or more");let a=W(i.picture,Math.min(n,o.
longestSide));o.prepareCanvas(a,e==="depth"?Y.space:r.space),!o.isLost&&(e==="depth"?(this.depth??=X(Nt(i),W(i.depth,o.longestSide)),et(o,this.depth,Y)):cr(i,e)?et(o,s.picture(this.canvas),r):Jt(o,s,e,
r))}};Object.assign(globalThis,{focalfmt:{read:Rt,Refocuser:Re,FormatError:H}});})();
